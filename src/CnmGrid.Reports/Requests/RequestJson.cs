using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CnmGrid.Reports.Requests;

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(SearchRequest))]
// The plain values of options.
[JsonSerializable(typeof(bool?))]
[JsonSerializable(typeof(int?))]
[JsonSerializable(typeof(long?))]
[JsonSerializable(typeof(double?))]
[JsonSerializable(typeof(IReadOnlyList<int>))]
[JsonSerializable(typeof(IReadOnlyList<string>))]
internal sealed partial class RequestJson : JsonSerializerContext
{
    /// <summary>Use these, and not <c>Default</c>, which knows nothing of a request's options.</summary>
    public static JsonSerializerOptions WithOptions =>
        field ??= new(Default.Options)
        {
            TypeInfoResolver = Default.WithAddedModifier(Requests.SearchRequest.AddOptionsTo),
        };
}

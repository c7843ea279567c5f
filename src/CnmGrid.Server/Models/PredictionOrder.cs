using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CnmGrid.Server.Models;

/// <summary>What a prediction scores its data set with, and how.</summary>
/// <param name="AnswerId">Of the search, or of the model's version.</param>
/// <param name="Options">How to read the file and write its rows.</param>
internal sealed record PredictionOrder(string AnswerId, string? Model, int? Version, SearchRequest Options)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(SearchRequest.AddOptionsTo),
    };

    public static PredictionOrder Of(NewSearch stored) =>
        JsonSerializer.Deserialize<Wrapper>(stored.Request, Json)!.Prediction;

    public NewSearch For(string dataset) =>
        new(dataset, JsonSerializer.Serialize(new Wrapper(this), Json), Kind: SearchKind.Prediction);

    /// <summary>A silo of release 2 takes this for a search with an option that it lacks, and leaves it alone.</summary>
    private sealed record Wrapper(PredictionOrder Prediction);
}

using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CnmGrid.Tables;

/// <summary>
/// Carries an object to another process of the same build, as JSON of its fields. It is no format: nothing that outlives a search is stored so.
/// </summary>
internal static class Parcel
{
    private static readonly JsonSerializerOptions Options = new()
    {
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new NumberArrays() },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(UseFields),
    };

    public static byte[] Pack<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Options);

    public static T Unpack<T>(byte[] parcel) => (T)Unpack(parcel, typeof(T));

    public static object Unpack(byte[] parcel, Type type) => JsonSerializer.Deserialize(parcel, type, Options)!;

    private static void UseFields(JsonTypeInfo contract)
    {
        if (contract.Kind != JsonTypeInfoKind.Object || Nullable.GetUnderlyingType(contract.Type) is not null)
        {
            return;
        }

        contract.CreateObject = () => RuntimeHelpers.GetUninitializedObject(contract.Type);
        contract.Properties.Clear();
        foreach (
            var field in contract.Type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
        )
        {
            var property = contract.CreateJsonPropertyInfo(field.FieldType, $"{contract.Properties.Count}");
            property.Get = field.GetValue;
            property.Set = field.SetValue;
            contract.Properties.Add(property);
        }
    }

    /// <summary>As their bytes, which are quicker than digits.</summary>
    private sealed class NumberArrays : JsonConverter<double[]>
    {
        public override double[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            [.. MemoryMarshal.Cast<byte, double>(reader.GetBytesFromBase64().AsSpan())];

        public override void Write(Utf8JsonWriter writer, double[] value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes(value.AsSpan()));
    }
}

using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace CnmGrid.Mixtures.Options;

/// <summary>JSON for the options that take either a word or numbers.</summary>
internal static class OptionJson
{
    /// <summary>Null if the serializer's own converter for the option's plain type will do.</summary>
    public static JsonConverter? ConverterFor(OptionDeclaration option)
    {
        if (option.PlainType == typeof(IReadOnlyList<int>))
        {
            return new Counts();
        }

        return option.IsParsed ? new WordOrNumber() : null;
    }

    private static int ReadCount(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetInt32(out var count)
            ? count
            : throw new JsonException();

    private sealed class Counts : JsonConverter<IReadOnlyList<int>>
    {
        public override IReadOnlyList<int> Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        )
        {
            if (reader.TokenType != JsonTokenType.StartArray)
            {
                return reader.TokenType == JsonTokenType.String && reader.ValueTextEquals(OpenRange.Name)
                    ? OpenRange.Instance
                    : throw new JsonException();
            }

            var counts = new List<int>();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                counts.Add(ReadCount(ref reader));
            }

            return counts;
        }

        public override void Write(Utf8JsonWriter writer, IReadOnlyList<int> value, JsonSerializerOptions options)
        {
            if (value is OpenRange)
            {
                writer.WriteStringValue(OpenRange.Name);
                return;
            }

            writer.WriteStartArray();
            foreach (var count in value)
            {
                writer.WriteNumberValue(count);
            }

            writer.WriteEndArray();
        }
    }

    private sealed class WordOrNumber : JsonConverter<string>
    {
        public override string Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.String
                ? reader.GetString()!
                : ReadCount(ref reader).ToString(CultureInfo.InvariantCulture);

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value);
    }
}

using System.Text.Json;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Formats;

/// <summary>JSON lines, or one JSON array of rows. The rows are all objects or all arrays.</summary>
internal static partial class JsonRecords
{
    /// <summary>Far more than can be modelled. It stops a file whose every row has new names.</summary>
    private const int MostNames = 50_000;

    /// <summary>Null if the text does not start as JSON does.</summary>
    public static Source? TryOpen(ReadOnlySpan<char> start, Func<TextReader> open, Reading reading)
    {
        var areEnclosed = Enclosed().IsMatch(start);
        IEnumerable<JsonElement> Rows() => new JsonRows(open(), areEnclosed).Read();
        if (Objects().IsMatch(start))
        {
            var places = Places(Rows(), reading.Cancellation);
            return new Source(() => Rows().Select((row, i) => OfObject(row, i + 1, places)))
            {
                Names = [.. places.Keys.Select(NumberText.Trim)],
            };
        }

        return areEnclosed || (((ReadOnlySpan<char>)start).TrimStart() is ['[', ..] && LinesOfArrays().IsMatch(start))
            ? Source.Unnamed(() => Rows().Select((row, i) => OfArray(row, i + 1)), reading.Options)
            : null;
    }

    /// <summary>Every name of any row, in the order in which they first appear.</summary>
    private static OrderedDictionary<string, int> Places(IEnumerable<JsonElement> rows, CancellationToken cancellation)
    {
        var places = new OrderedDictionary<string, int>();
        var count = 0L;
        var holdsTable = false;
        foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            Limits.CheckTable(++count);
            foreach (var (name, _) in Cells(Expect(row, JsonValueKind.Object, count), ""))
            {
                places.TryAdd(name, places.Count);
            }

            holdsTable =
                count == 1
                && !row.EnumerateObject().Any(member => member.Value.ValueKind == JsonValueKind.Number)
                && row.EnumerateObject()
                    .Any(member => member.Value.ValueKind is JsonValueKind.Array or JsonValueKind.Object);
            if (places.Count > MostNames && !holdsTable)
            {
                throw new InputException(
                    $"The JSON rows have over {MostNames:N0} different names. Give every row the same ones."
                );
            }
        }

        return holdsTable
            ? throw new InputException(
                "The JSON is one object, and not a list of rows. Save the rows alone as an array, or one to a line: "
                    + "in pandas, to_json(orient='records')."
            )
            : places;
    }

    /// <summary>The members of a nested object are named with a dot, as in size.width.</summary>
    private static IEnumerable<(string Name, JsonElement Value)> Cells(JsonElement row, string prefix) =>
        row.EnumerateObject()
            .SelectMany(member =>
                member.Value.ValueKind == JsonValueKind.Object
                    ? Cells(member.Value, $"{prefix}{member.Name}.")
                    : [(prefix + member.Name, member.Value)]
            );

    private static Record OfObject(JsonElement row, long number, OrderedDictionary<string, int> places)
    {
        var fields = new Field[places.Count];
        Array.Fill(fields, new Field(""));
        foreach (var (name, value) in Cells(row, ""))
        {
            fields[places[name]] = FieldOf(value);
        }

        return new Record(number, fields);
    }

    /// <summary>A null is written out, so that a row of them is not taken for a blank line.</summary>
    private static Record OfArray(JsonElement row, long number) =>
        new(
            number,
            [
                .. Expect(row, JsonValueKind.Array, number)
                    .EnumerateArray()
                    .Select(value => value.ValueKind == JsonValueKind.Null ? Field.LoneGap : FieldOf(value)),
            ]
        );

    private static JsonElement Expect(JsonElement row, JsonValueKind kind, long number) =>
        row.ValueKind == kind
            ? row
            : throw new InputException(
                $"Row {number} of the JSON is not of the first row's kind. Make them all objects, or all arrays."
            );

    private static Field FieldOf(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => Field.Of(null),
            JsonValueKind.String => Field.Of(value.GetString()),
            JsonValueKind.Number => value.TryGetInt64(out var whole) ? Field.Of(whole) : Field.Of(value.GetDouble()),
            _ => new Field(value.GetRawText()),
        };

    [GeneratedRegex(@"\A\s*\[\s*[\[{]")]
    private static partial Regex Enclosed();

    [GeneratedRegex("""\A\s*(\[\s*)?\{\s*("(\\.|[^"\\])*"\s*:|\})""")]
    private static partial Regex Objects();

    /// <summary>A title such as [2024] is not followed by another array. It takes a while to build, so ask only where it may match.</summary>
    [GeneratedRegex(
        """\A\s*\[\s*([-\d"]|null|true|false|NaN)("(\\.|[^"\\])*"|[^\[\]])*\](\s*\z|[ """
            + """\t,]*[\r\n]\s*\[\s*([-\d"]|null|true|false|NaN))""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex LinesOfArrays();
}

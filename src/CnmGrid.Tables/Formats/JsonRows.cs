using System.Text;
using System.Text.Json;

namespace CnmGrid.Tables.Formats;

/// <summary>Cuts JSON text into its rows, so that only one is held at a time.</summary>
/// <param name="areEnclosed">Whether the rows are the items of one array, and not one after another.</param>
internal sealed class JsonRows(TextReader text, bool areEnclosed)
{
    private const int LongestRow = 8 << 20;
    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true };

    private readonly StringBuilder _row = new();
    private long _line = 1;

    /// <summary>Each row is valid until the next is asked for.</summary>
    /// <exception cref="InputException">The text is not rows of JSON.</exception>
    public IEnumerable<JsonElement> Read()
    {
        using var owned = text;
        var next = Skip(" \t\r\n");
        next = areEnclosed ? Skip(" \t\r\n") : next;
        for (; next is '{' or '['; next = Skip(" \t\r\n,"))
        {
            using var row = Parse((char)next);
            yield return row.RootElement;
        }

        if (areEnclosed ? next != ']' || Skip(" \t\r\n") >= 0 : next >= 0)
        {
            throw Fault(_line, next < 0 ? "is cut short" : "has something else than a row");
        }
    }

    private static InputException Fault(long line, string fault) =>
        new($"The JSON {fault} on line {line}. Each row must be a whole object or array.");

    private int Take()
    {
        var next = text.Read();
        _line += next == '\n' ? 1 : 0;
        return next;
    }

    /// <summary>The first character that is none of these, or −1 at the end.</summary>
    private int Skip(string characters)
    {
        var next = Take();
        while (next >= 0 && characters.Contains((char)next))
        {
            next = Take();
        }

        return next;
    }

    private JsonDocument Parse(char opening)
    {
        var firstLine = _line;
        _row.Clear().Append(opening);
        var isInString = false;
        var isEscaped = false;
        for (var depth = 1; depth > 0; )
        {
            var next = Take();
            if (next < 0 || _row.Length > LongestRow)
            {
                throw Fault(firstLine, next < 0 ? "is cut short in the row" : "has a row of over 8 million characters");
            }

            _row.Append((char)next);
            if (isInString)
            {
                isInString = isEscaped || next != '"';
                isEscaped = !isEscaped && next == '\\';
                continue;
            }

            isInString = next == '"';
            depth += next switch
            {
                '{' or '[' => 1,
                '}' or ']' => -1,
                _ => 0,
            };
            if (next is 'N' or 'y')
            {
                QuoteEnding("NaN", "-Infinity", "Infinity");
            }
        }

        try
        {
            return JsonDocument.Parse(_row.ToString(), Lenient);
        }
        catch (JsonException fault)
        {
            throw Fault(firstLine + (fault.LineNumber ?? 0), "is not valid");
        }
    }

    /// <summary>Python writes these words bare, which JSON does not allow.</summary>
    private void QuoteEnding(params string[] words)
    {
        if (
            Array.Find(words, word =>
                _row.Length > word.Length && _row.ToString(_row.Length - word.Length, word.Length) == word
            ) is
            { } bare
        )
        {
            _row.Insert(_row.Length - bare.Length, '"').Append('"');
        }
    }
}

using System.Globalization;
using System.Text;

namespace CnmGrid.Tables.Formats;

/// <summary>The HEADER and TEXT segments of an FCS file.</summary>
internal sealed class FcsKeywords
{
    private const int HeaderBytes = 58;
    private const int MostTextBytes = 16 << 20;

    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Where the events start.</summary>
    public long DataStart { get; private set; }

    public static FcsKeywords Read(Stream stream)
    {
        var header = Encoding.ASCII.GetString(Bytes(stream, 0, HeaderBytes));
        if (header[..6] is not ("FCS3.0" or "FCS3.1"))
        {
            throw new InputException(
                $"The file is in {Wording.Printable(header[..6])}, and only FCS 3.0 and 3.1 are read. "
                    + "Export it as one of those, or as CSV."
            );
        }

        long Offset(int field) =>
            long.TryParse(header.AsSpan(10 + (8 * field), 8), CultureInfo.InvariantCulture, out var offset)
                ? offset
                : 0;
        var keywords = new FcsKeywords();
        keywords.Add(Encoding.UTF8.GetString(Bytes(stream, Offset(0), Offset(1) - Offset(0) + 1)));

        // The header has no room for the offsets of a file over 100 MB, and then holds zeros.
        keywords.DataStart = Offset(2) > 0 ? Offset(2) : keywords.Whole("$BEGINDATA", HeaderBytes, stream.Length);
        return keywords;
    }

    public static InputException Fault(string keyword) =>
        new(
            $"The FCS file's keyword {keyword} is missing, or has a value that is not read. "
                + "Export it again as FCS 3.1, or as CSV."
        );

    public string? Find(string keyword) => _values.GetValueOrDefault(keyword);

    public string Text(string keyword) => Find(keyword)?.Trim() ?? throw Fault(keyword);

    public long Whole(string keyword, long least, long most) =>
        long.TryParse(Text(keyword), CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw Fault(keyword);

    /// <summary>Numbers joined by commas. There are none if the keyword is absent.</summary>
    public double[] Reals(string keyword) =>
        Array.ConvertAll(Find(keyword)?.Split(',') ?? [], part =>
            double.TryParse(part, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
                ? value
                : throw Fault(keyword)
        );

    private static byte[] Bytes(Stream stream, long start, long length)
    {
        if (start < 0 || length is < 2 or > MostTextBytes || start + length > stream.Length)
        {
            throw new InputException("The FCS file's header does not lead to its keywords. Export or copy it again.");
        }

        var bytes = new byte[length];
        stream.Position = start;
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The first character parts keywords and values. Within one it is doubled.</summary>
    /// <remarks>
    /// Some instruments write an empty value, which the standard forbids. It looks like a doubled mark within a
    /// keyword.
    /// </remarks>
    private void Add(string text)
    {
        var mark = text[0];
        var word = new StringBuilder();
        string? keyword = null;
        for (var i = 1; i <= text.Length; i++)
        {
            if (
                i < text.Length
                && (
                    text[i] != mark
                    || (keyword is not null && word.Length > 0 && i + 1 < text.Length && text[i + 1] == mark)
                )
            )
            {
                word.Append(text[i]);
                i += text[i] == mark ? 1 : 0;
                continue;
            }

            if (keyword is not null)
            {
                _values.TryAdd(keyword, word.ToString());
            }

            keyword = keyword is null ? word.ToString().Trim() : null;
            word.Clear();
        }
    }
}

using System.Globalization;
using System.Text;

namespace CnmGrid.Tables.Formats;

/// <summary>The HEADER and TEXT segments of an FCS file.</summary>
internal sealed class FcsKeywords
{
    private const int HeaderBytes = 58;
    private const int MostTextBytes = 16 << 20;

    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The first and last byte of the events, by the header. It has zeros for a file over 100 MB.</summary>
    private (long First, long Last) _data;

    public static FcsKeywords Read(Stream stream)
    {
        var header = Encoding.ASCII.GetString(Bytes(stream, 0, HeaderBytes));
        if (header[..6] is not ("FCS2.0" or "FCS3.0" or "FCS3.1" or "FCS3.2"))
        {
            throw new InputException(
                $"The file is in {Wording.Printable(header[..6])}, and only FCS 2.0 to 3.2 are read. "
                    + "Export it as one of those, or as CSV."
            );
        }

        long Offset(int field) =>
            long.TryParse(header.AsSpan(10 + (8 * field), 8), CultureInfo.InvariantCulture, out var offset)
                ? offset
                : 0;
        var keywords = new FcsKeywords();
        keywords.Add(Encoding.UTF8.GetString(Bytes(stream, Offset(0), Offset(1) - Offset(0) + 1)));

        keywords._data = (Offset(2), Offset(3));
        return keywords;
    }

    public static InputException Fault(string keyword) =>
        new(
            $"The FCS file's keyword {keyword} is missing, or has a value that is not read. "
                + "Export it again as FCS 3.1, or as CSV."
        );

    /// <summary>Where the events start, and how many there are.</summary>
    /// <exception cref="InputException">The header and the keywords disagree, and either could be right.</exception>
    public (long Start, long Events) Data(int eventBytes, Reading reading)
    {
        long Stated(string keyword) => long.TryParse(Find(keyword), CultureInfo.InvariantCulture, out var at) ? at : 0;
        (long First, long Last) stated = (Stated("$BEGINDATA"), Stated("$ENDDATA"));
        var (first, last) = _data.First > 0 ? _data : (Whole("$BEGINDATA", HeaderBytes, long.MaxValue), stated.Last);

        // Version 2.0 need not count its events.
        var events =
            Find("$TOT") is null && last > first ? (last - first + 1) / eventBytes : Whole("$TOT", 0, long.MaxValue);
        Limits.CheckTable(events);
        if (stated.First <= 0 || stated.First == first)
        {
            return (first, events);
        }

        // Many instruments give the byte after the last for the end.
        var fitting = new[] { _data, stated }
            .Where(each => each.Last - each.First + 1 - (events * eventBytes) is 0 or 1)
            .ToList();
        var conflict =
            $"The FCS file's header puts its events at byte {_data.First}, and $BEGINDATA at {stated.First}.";
        if (fitting is not [var right])
        {
            throw new InputException($"{conflict} Nothing shows which is right. Export it again.");
        }

        reading.Note("offsets-disagree", $"{conflict} Only {right.First} suits their number, so it was used.");
        return (right.First, events);
    }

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

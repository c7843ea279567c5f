namespace CnmGrid.Files.Reading;

/// <summary>Settles what the reader would otherwise detect. Null means detect.</summary>
/// <param name="HeaderLine">The line that holds the column names, or 0 if none does.</param>
internal sealed record ReadOptions(
    string? Sheet = null,
    string? Delimiter = null,
    string? Decimal = null,
    string? Encoding = null,
    int? HeaderLine = null
)
{
    public void Validate()
    {
        _ = (DelimiterChar, DecimalMark);
        if (HeaderLine is < 0 or > Layout.MostHeaderLine)
        {
            throw new InputException(
                $"--header-line takes a line from 1 to {Layout.MostHeaderLine}, or 0 for a file without column names."
            );
        }
    }

    public char? DelimiterChar =>
        Delimiter?.ToLowerInvariant() switch
        {
            null => null,
            "tab" or "\\t" => '\t',
            "space" or "whitespace" => ' ',
            "comma" => ',',
            "semicolon" => ';',
            "none" => TextRecords.NoDelimiter,
            [var single] when single is not ('"' or '\n' or '\r') && !char.IsLetterOrDigit(single) => single,
            _ => throw new InputException(
                $"--delimiter takes one punctuation character, or comma, semicolon, tab, space or none; not '{Delimiter}'."
            ),
        };

    public Readings? DecimalMark =>
        Decimal?.ToLowerInvariant() switch
        {
            null => null,
            "point" or "dot" or "." => Readings.Point,
            "comma" or "," => Readings.Comma,
            _ => throw new InputException($"--decimal takes point or comma; not '{Decimal}'."),
        };
}

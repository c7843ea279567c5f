namespace CnmGrid.Tables;

/// <summary>Settles what the reader would otherwise detect. Null means detect.</summary>
internal sealed record ReadOptions
{
    /// <summary>A character that text does not hold, for a file of one column.</summary>
    public const char NoDelimiter = '\u001F';

    public const int MostHeaderLine = 500;

    [Option(29, "sheet", Affects.Table, "The Excel sheet, by name or number.")]
    public string? Sheet { get; init; }

    [Option(
        30,
        "delimiter",
        Affects.Table,
        "{choices} or a character. Detected by default.",
        ValueName = "mark",
        Choices = ["comma", "semicolon", "tab", "space", "none"]
    )]
    public string? Delimiter { get; init; }

    [Option(
        31,
        "decimal",
        Affects.Table,
        "point or comma. Detected by default.",
        ValueName = "mark",
        Choices = ["point", "comma"]
    )]
    public string? Decimal { get; init; }

    [Option(32, "encoding", Affects.Table, "Such as utf-8 or windows-1251. Detected by default.")]
    public string? Encoding { get; init; }

    [Option(33, "headerLine", Affects.Table, "The line of the column names, or 0 for none. Detected by default.")]
    [Within(0, MostHeaderLine, "--header-line takes a line from 1 to 500, or 0 for a file without column names.")]
    public int? HeaderLine { get; init; }

    [Option(
        44,
        "na",
        Affects.Table,
        "Further values that mean missing, as in --na=-999, or age=99 for one column.",
        ValueName = "a,b",
        IsCommon = true
    )]
    public IReadOnlyList<string> Na { get; init; } = [];

    [Option(57, "transpose", Affects.Table, "Turn the table, so that each of its columns is a row.")]
    public bool Transpose { get; init; }

    [Option(
        61,
        "pivot",
        Affects.Table,
        "Reshape a table that has one line for each subject and measure.",
        ValueName = "id,name,value"
    )]
    public IReadOnlyList<string> Pivot { get; init; } = [];

    [Option(62, "compensate", Affects.Table, "Undo the spillover between an FCS file's channels, by its own matrix.")]
    public bool Compensate { get; init; }

    [Option(
        63,
        "asinh",
        Affects.Table,
        "Put an FCS file's markers on the scale asinh(x / cofactor): 5 suits mass cytometry, and 150 flow.",
        ValueName = "cofactor"
    )]
    [Within(0.001, 1e6, "--asinh takes a cofactor from 0.001 to 1,000,000, such as 5 or 150.")]
    public double Asinh { get; init; }

    /// <exception cref="InputException">An option is misspelt.</exception>
    public void Validate()
    {
        // Each throws if it cannot be understood.
        _ = DelimiterChar;
        _ = DecimalMark;
    }

    public char? DelimiterChar =>
        Delimiter?.ToLowerInvariant() switch
        {
            null => null,
            "tab" or "\\t" => '\t',
            "space" or "whitespace" => ' ',
            "comma" => ',',
            "semicolon" => ';',
            "none" => NoDelimiter,
            [var single] when single is not ('"' or '\n' or '\r') && !char.IsLetterOrDigit(single) => single,
            _ => throw new InputException(
                "--delimiter takes one punctuation character, or comma, semicolon, tab, space or none; "
                    + $"not '{Delimiter}'."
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

namespace CnmGrid.Tables.Cells;

/// <summary>One cell: its trimmed text, or a number if the format stores it as one.</summary>
internal readonly struct Field
{
    /// <summary>
    /// The text that it is a part of. The cells of a block of lines share one, which saves making a string for each.
    /// </summary>
    private readonly string? _source;

    /// <summary>Its number if it has no text. Otherwise its length in the upper half, and its start in the lower.</summary>
    private readonly long _bits;

    public Field(string text)
        : this(text, 0, text.Length) { }

    public Field(string source, int start, int length) =>
        (_source, _bits) = (source, ((long)length << 32) | (uint)start);

    public Field(double number) => _bits = BitConverter.DoubleToInt64Bits(number);

    public double Number => IsTyped ? BitConverter.Int64BitsToDouble(_bits) : double.NaN;

    /// <summary>Null if it is stored as a number.</summary>
    public string? Raw => _source?.Substring(Start, Length);

    /// <summary>The same without a copy, and empty if it is stored as a number.</summary>
    public ReadOnlySpan<char> Span => _source is null ? [] : _source.AsSpan(Start, Length);

    public bool IsTyped => _source is null;

    public bool IsEmpty => Length == 0 && !IsTyped;

    public string Text => Raw ?? Number.ToString(System.Globalization.CultureInfo.InvariantCulture);

    private int Start => (int)_bits;

    private int Length => (int)(_bits >> 32);

    /// <summary>A value from a format that has types. Dates and the like become text in one fixed form.</summary>
    public static Field Of(object? value) =>
        value switch
        {
            null or DBNull => new(""),
            string text => new(NumberText.Trim(text)),
            double number => new(number),

            // Through its shortest text, so that 3.6f is the 3.6 that was typed.
            float or decimal or Half => new(
                double.Parse(Invariant(value, null), System.Globalization.CultureInfo.InvariantCulture)
            ),
            long or ulong when Invariant(value, null) is { Length: > 15 } digits => new(digits),
            sbyte or byte or short or ushort or int or uint or long or ulong => new(Convert.ToDouble(value, null)),
            DateTime date => new(Invariant(date, date.TimeOfDay == default ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss")),
            DateOnly or DateTimeOffset => new(Invariant(value, "O")),
            bool flag => new(flag ? "TRUE" : "FALSE"),
            byte[] bytes => new("0x" + Convert.ToHexString(bytes)),
            _ => new(value is IFormattable ? Invariant(value, null) : value.ToString() ?? ""),
        };

    /// <summary>pandas writes a lone missing value as "", to tell it from a blank line.</summary>
    public static Field LoneGap => new("NA");

    private static string Invariant(object value, string? format) =>
        ((IFormattable)value).ToString(format, System.Globalization.CultureInfo.InvariantCulture);
}

/// <summary>One line of a text file, or one row of a sheet, with its number in the file.</summary>
internal readonly record struct Record(long Line, Field[] Fields)
{
    /// <summary>The cells as the file has them, before any were made missing.</summary>
    public Field[] Written { get; init; } = Fields;

    public Field this[int column] => column < Fields.Length ? Fields[column] : new Field("");

    /// <summary>A cell that --na leaves alone, such as a name.</summary>
    public Field AsWritten(int column) => column < Written.Length ? Written[column] : new Field("");

    /// <summary>A copy as it was written, which does not keep the rest of its block of text in memory.</summary>
    public Record Detached()
    {
        var text = string.Concat(Written.Select(field => field.Raw));
        var end = 0;
        return new Record(
            Line,
            Array.ConvertAll(Written, field =>
                field.IsTyped
                    ? field
                    : new Field(text, (end += field.Span.Length) - field.Span.Length, field.Span.Length)
            )
        );
    }

    /// <summary>The number of fields up to the last one that is not empty.</summary>
    public int Extent
    {
        get
        {
            var extent = Fields.Length;
            while (extent > 0 && Fields[extent - 1].IsEmpty)
            {
                extent--;
            }

            return extent;
        }
    }
}

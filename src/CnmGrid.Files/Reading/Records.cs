namespace CnmGrid.Files.Reading;

/// <summary>One cell: its trimmed text, or a number if the format stores it as one.</summary>
internal readonly record struct Field(string? Raw, double Number = double.NaN)
{
    public bool IsTyped => Raw is null;

    public bool IsEmpty => Raw is "";

    public string Text => Raw ?? Number.ToString(System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>A value from a format that has types. Dates and the like become text in one fixed form.</summary>
    public static Field Of(object? value) =>
        value switch
        {
            null or DBNull => new(""),
            string text => new(NumberText.Trim(text)),
            double number => new(null, number),

            // Through its shortest text, so that 3.6f is the 3.6 that was typed.
            float or decimal or Half => new(
                null,
                double.Parse(Invariant(value, null), System.Globalization.CultureInfo.InvariantCulture)
            ),
            long or ulong when Invariant(value, null) is { Length: > 15 } digits => new(digits),
            sbyte or byte or short or ushort or int or uint or long or ulong => new(
                null,
                Convert.ToDouble(value, null)
            ),
            DateTime date => new(Invariant(date, date.TimeOfDay == default ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss")),
            DateOnly or DateTimeOffset => new(Invariant(value, "O")),
            bool flag => new(flag ? "TRUE" : "FALSE"),
            byte[] bytes => new("0x" + Convert.ToHexString(bytes)),
            _ => new(value is IFormattable ? Invariant(value, null) : value.ToString() ?? ""),
        };

    private static string Invariant(object value, string? format) =>
        ((IFormattable)value).ToString(format, System.Globalization.CultureInfo.InvariantCulture);
}

/// <summary>One line of a text file, or one row of a sheet, with its number in the file.</summary>
internal readonly record struct Record(long Line, Field[] Fields)
{
    public Field this[int column] => column < Fields.Length ? Fields[column] : new Field("");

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

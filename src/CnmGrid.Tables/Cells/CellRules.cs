using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Cells;

/// <summary>The further values that mean missing: those of --na, each for all columns or for one.</summary>
internal sealed class MissingMarks
{
    private readonly IReadOnlyList<string> _names;
    private readonly List<Mark> _marks;

    /// <param name="entries">Such as -999, refused or age=99, perhaps joined by commas.</param>
    /// <param name="names">The table's columns. Until they are known, only the marks for all columns apply.</param>
    public MissingMarks(IEnumerable<string> entries, IReadOnlyList<string> names)
    {
        _names = names;
        _marks =
        [
            .. entries
                .SelectMany(entry => entry.Split(','))
                .Select(entry => Parse(entry.Trim(), names))
                .Where(mark => mark.Text.Length > 0),
        ];
    }

    public void Add(int column, double value) =>
        _marks.Add(new Mark(column, value.ToString(System.Globalization.CultureInfo.InvariantCulture)));

    /// <summary>Adds what a search took as missing, which means the same in new rows.</summary>
    public void Add(IEnumerable<MissingCode>? codes, IEnumerable<MissingWord>? words)
    {
        var texts = (codes ?? []).Select(code => new MissingWord(code.Column, LevelText.Of(code.Value)));
        _marks.AddRange(
            from mark in texts.Concat(words ?? [])
            from column in ColumnNames.Matches(_names, mark.Column)
            select new Mark(column, mark.Word)
        );
    }

    /// <summary>The record with each such cell written as NA. It keeps its cells as they were written, too.</summary>
    public Record Apply(Record record)
    {
        Field[]? fields = null;
        foreach (var mark in _marks)
        {
            var end = Math.Min(mark.Column + 1 ?? int.MaxValue, record.Fields.Length);
            for (var j = mark.Column ?? 0; j < end; j++)
            {
                if (mark.Matches(record.Fields[j]))
                {
                    (fields ??= [.. record.Fields])[j] = Field.LoneGap;
                }
            }
        }

        return fields is null ? record : new Record(record.Line, fields) { Written = record.Fields };
    }

    private static Mark Parse(string entry, IReadOnlyList<string> names)
    {
        var sign = entry.LastIndexOf('=');
        return sign > 0 && ColumnNames.Matches(names, entry[..sign]) is [var column]
            ? new Mark(column, entry[(sign + 1)..].Trim())
            : new Mark(null, entry);
    }

    private sealed record Mark(int? Column, string Text)
    {
        private readonly double _number = NumberText.Parse(new Field(Text), Readings.Point);

        /// <summary>A number matches however it is written, as -999 matches -999.0 and -999,00.</summary>
        public bool Matches(Field field) =>
            double.IsNaN(_number) || NumberText.IsLimit(new Field(Text))
                ? field.Span.Equals(Text, StringComparison.OrdinalIgnoreCase)
                : NumberText.Classify(field) is not Readings.None and var readings
                    && NumberText.Parse(field, readings == Readings.Comma ? Readings.Comma : Readings.Point) == _number;
    }
}

using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Cells;

/// <summary>What some cells are read as: missing, as those of --na are, or a number in its column's unit.</summary>
internal sealed class CellRules
{
    private readonly IReadOnlyList<string> _names;
    private readonly List<Mark> _marks;
    private readonly Dictionary<int, string> _units = [];
    private readonly Readings _decimalMark;

    /// <param name="entries">Such as -999, refused or age=99, perhaps joined by commas.</param>
    /// <param name="names">The table's columns. Until they are known, only the marks for all columns apply.</param>
    public CellRules(IEnumerable<string> entries, Readings? decimalMark, IReadOnlyList<string> names)
    {
        _decimalMark = decimalMark ?? Readings.Point;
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

    public void SetUnit(int column, string unit) => _units[column] = unit;

    public string? UnitOf(int column) => _units.GetValueOrDefault(column);

    /// <summary>Adds how a search read its cells, since new rows are read alike.</summary>
    public void Add(IEnumerable<MissingCode>? codes, IEnumerable<MissingWord>? words, IEnumerable<ColumnUnit>? units)
    {
        foreach (var (name, unit) in units ?? [])
        {
            ColumnNames.Matches(_names, name).ForEach(column => SetUnit(column, unit));
        }
        var texts = (codes ?? []).Select(code => new MissingWord(code.Column, LevelText.Of(code.Value)));
        _marks.AddRange(
            from mark in texts.Concat(words ?? [])
            from column in ColumnNames.Matches(_names, mark.Column)
            select new Mark(column, mark.Word)
        );
    }

    /// <summary>
    /// The record with each such cell as NA or a bare number. It keeps its cells as they were written, too.
    /// </summary>
    public Record Apply(Record record)
    {
        if (_units.Count + _marks.Count == 0)
        {
            return record;
        }

        Field[]? fields = null;
        foreach (var (j, unit) in _units)
        {
            if (Quantity.Parse(record[j])?.In(unit, _decimalMark) is { } number)
            {
                (fields ??= [.. record.Fields])[j] = number;
            }
        }

        foreach (var mark in _marks)
        {
            var end = Math.Min(mark.Column + 1 ?? int.MaxValue, record.Fields.Length);
            for (var j = mark.Column ?? 0; j < end; j++)
            {
                if (
                    mark.Matches(record.Fields[j])
                    || (_units.ContainsKey(j) && fields is not null && mark.Matches(fields[j]))
                )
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

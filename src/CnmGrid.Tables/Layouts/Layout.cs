using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Layouts;

/// <summary>
/// Where the table lies among a file's first records: past any titles, under its header if it has one.
/// </summary>
internal sealed partial class Layout
{
    private const int SampleRecords = ReadOptions.MostHeaderLine + 100;
    private const int SampleFields = 200_000;

    private readonly List<Record> _sample;
    private readonly int[] _numeric;
    private readonly int _header = -1;
    private readonly int _headerRows = 1;
    private readonly int _first;

    /// <param name="sample">The first records that are not blank.</param>
    /// <param name="headerLine">The header's line, 0 for none, or null to detect it.</param>
    private Layout(List<Record> sample, int? headerLine)
    {
        _sample = sample;
        var below = sample.Where(record => !(record.Line <= headerLine)).ToList();

        // Records with a number say what the rows look like. Titles and comments mostly have none.
        var body = below.FindAll(record => record.Fields.Any(IsNumber));
        body = body.Count > 0 ? body : below;
        var usual = body.GroupBy(record => record.Fields.Length).MaxBy(group => (group.Count(), group.Key))?.ToList()
            ?? [];
        Width = usual.Count == 0 ? 0 : usual.Max(record => record.Extent);
        _numeric =
        [
            .. Enumerable
                .Range(0, Width)
                .Where(j =>
                    usual.Count(r => IsNumber(r[j])) is > 0 and var numbers
                    && numbers >= usual.Count(r => IsWord(r[j]) && !NumberText.IsLimit(r[j]))
                ),
        ];
        var rowsSplit = Width > 1;
        Coverage =
            usual.Sum(record => _numeric.Sum(j => IsNumber(record[j]) ? record[j].Text.Length : 0))
            / (double)Math.Max(1, sample.Count);

        if (headerLine is not null)
        {
            _header = sample.FindIndex(record => record.Line == headerLine);
            _first = _header + 1;
            _first +=
                _header >= 0
                && _first < sample.Count
                && _numeric.Length > 0
                && _numeric.All(j => IsWord(sample[_first][j]))
                && (_numeric.Length > 1 || Unit().IsMatch(sample[_first][_numeric[0]].Text))
                    ? 1
                    : 0;
            Fault =
                _header < 0 && headerLine > 0
                    ? $"Line {headerLine} is blank or past the end, so it cannot be the header. Check --header-line."
                    : null;
        }
        else
        {
            (_header, _first) = FindHeader();
            var top = sample[..Math.Max(_first, sample.FindIndex(IsRow))];
            if (HeaderRows.OverLabels(top, Width) is { } named)
            {
                (_header, _first) = (named, top.Count);
            }
            else if (sample.Exists(IsRow) && HeaderRows.Merged(top, Width, _numeric) is var (first, names))
            {
                (_header, _first) = (first, top.Count);
                _headerRows = top.Count - first;
                sample[first] = sample[first] with { Fields = names };
            }
        }

        // numpy and gnuplot write the header as a comment.
        if (
            _header >= 0
            && sample[_header] is { Fields: [{ Raw: "#" or ['#', ' ', ..] } mark, .. var rest] } commented
            && (mark.Raw != "#" || rest.Length == Width)
        )
        {
            sample[_header] = commented with
            {
                Fields = mark.Raw == "#" ? rest : [new Field(mark.Raw![1..].Trim()), .. rest],
            };
        }

        HasRowNames = _header >= 0 && LacksFirstName(sample[_header]);
        var header = _header < 0 ? [] : sample[_header].Fields[..sample[_header].Extent].Select(field => field.Text);
        Header = [.. HasRowNames ? header.Prepend("") : header];
        Width = Math.Max(Width, Header.Count);

        // The last cells may be empty in every row of a short file.
        Splits = rowsSplit || (Header.Count > 1 && usual.Count > 0 && usual[0].Fields.Length == Header.Count);
        if (
            headerLine is null
            && _header < 0
            && _first > 0
            && sample[_first - 1] is { Extent: > 1 } above
            && !IsComment(above)
        )
        {
            Fault =
                $"Line {above.Line} has {above.Extent} names, and the rows below it have {Width} fields. "
                + "Check the --delimiter and --decimal, name the --header-line, or give --header-line 0 "
                + "if there is none.";
        }
    }

    public int Width { get; }

    /// <summary>Whether the rows, and not only the header, have more than one field.</summary>
    public bool Splits { get; }

    /// <summary>Whether every record, the header too, has the same several fields.</summary>
    public bool IsEven => Width > 1 && _sample.TrueForAll(record => record.Fields.Length == Width);

    /// <summary>Whether a blank line follows every row, and so says nothing.</summary>
    public bool IsDoubleSpaced =>
        _sample.Count - _first > 2
        && _sample.Skip(_first).Zip(_sample.Skip(_first + 1)).All(pair => pair.Second.Line > pair.First.Line + 1);

    /// <summary>The header's cells, as written; empty if there is no header.</summary>
    public IReadOnlyList<string> Header { get; }

    /// <summary>Whether the rows have one field more than the header, as R's write.table gives.</summary>
    public bool HasRowNames { get; }

    /// <summary>The characters per record that read as numbers: the right delimiter gives the most.</summary>
    public double Coverage { get; }

    /// <summary>Why the file cannot be read this way, or null.</summary>
    public string? Fault { get; }

    public long FirstLine
    {
        get
        {
            if (_first < _sample.Count)
            {
                return _sample[_first].Line;
            }

            return _sample.Count == 0 ? 1 : _sample[^1].Line + 1;
        }
    }

    /// <summary>The line after the header and its units. Rows from here on count, even if they are empty.</summary>
    public long DataStart => _header < 0 || _first > _sample.Count ? FirstLine : _sample[_first - 1].Line + 1;

    /// <summary>The columns that mostly hold numbers.</summary>
    public int[] Numeric => _numeric;

    /// <summary>The lines above the data that are neither blank nor the header.</summary>
    public IReadOnlyList<long> Skipped =>
        [
            .. _sample
                .Take(_first)
                .Where((_, index) => index < _header || index >= _header + _headerRows)
                .Select(record => record.Line),
        ];

    /// <summary>Whether the names are numbers, such as years, and so might have been a row.</summary>
    public bool HasNumbersForNames =>
        _header >= 0
        && !_numeric.Any(j => IsWord(_sample[_header][j]))
        && _numeric.Any(j => IsNumber(_sample[_header][j]));

    /// <summary>Finds the table by the first records that are not blank.</summary>
    public static Layout Of(IEnumerable<Record> records, ReadOptions options)
    {
        var sample = new List<Record>();
        var fields = 0;
        var marks = new CellRules(options.Na, options.DecimalMark, []);
        foreach (
            var record in records.TakeWhile(record => record.Line <= Limits.Rows).Where(record => record.Extent > 0)
        )
        {
            sample.Add(marks.Apply(record));
            if (sample.Count == SampleRecords || ((fields += record.Fields.Length) > SampleFields && sample.Count > 3))
            {
                break;
            }
        }

        return new Layout(sample, options.HeaderLine);
    }

    public static bool IsNumber(Field field) => NumberText.Classify(field) != Readings.None;

    public static bool IsWord(Field field) => !IsNumber(field) && !NumberText.IsMissing(field);

    /// <summary>A line that starts with #, and is not a row whose first cell happens to.</summary>
    public bool IsComment(Record record) =>
        record[0].Span is ['#', ..] and var first
        && first is not [.., '!' or '?']
        && !NumberText.IsMissing(record[0])
        && (
            Width == 1
                ? first is "#" or ['#', ' ' or '#', ..]
                : !_numeric.Any(j => IsNumber(record[j])) || first is "#" or ['#', ' ', ..]
        );

    /// <summary>Whether several of the first records have a cell with this text.</summary>
    public bool Recurs(string text) =>
        _sample.Skip(_first).Count(record => record.Fields.Any(field => field.Span.SequenceEqual(text))) > 1;

    public static bool IsUnit(Field field) => Unit().IsMatch(field.Text);

    [GeneratedRegex(
        @"^([\[(].*[\])]|[kcmµμn]?[mgls](/.*|[²³23])?|min|h|%|°.?|[kM]?(Hz|Pa|W|V|J|N)|pp[mb]|units?|-|(year|month|week|day|hour|minute|second|degree|count)s?|yrs?|mmHg|bpm|[mµμ]?mol(/.*)?|lbs?|oz|ft|in|USD|EUR|[$€£])$"
    )]
    private static partial Regex Unit();

    private bool IsRow(Record record) =>
        record.Fields.Length >= Width
        && !IsComment(record)
        && _numeric.Any(j => IsNumber(record[j]) || IsLimit(record, j))
        && !_numeric.Any(j => IsWord(record[j]) && !IsLimit(record, j));

    /// <summary>A detection limit in a row, and not a name such as "&lt;18" in a header.</summary>
    private bool IsLimit(Record record, int column) =>
        NumberText.IsLimit(record[column])
        && _sample.Exists(other => other.Line < record.Line && other.Extent >= Width && !other.Fields.Any(IsNumber));

    private (int Header, int First) FindHeader()
    {
        var first = _sample.FindIndex(IsRow);
        if (first < 0)
        {
            return _sample.Count == 0 ? (-1, 0) : (0, 1);
        }

        // A line of metadata such as "Year,2024" can pass for a row. It is not one if a full header follows within a
        // few lines.
        var later = _sample.FindIndex(first, r => !IsRow(r));
        if (
            later > 0
            && later - first <= 3
            && Width > 1
            && later + 1 < _sample.Count
            && !_sample.Take(first).Any(IsHeader)
            && _sample[later].Extent == Width
            && _sample[later].Fields.Take(Width).All(IsWord)
            && _sample[first..later].All(r => r.Extent < Width)
            && IsRow(_sample[later + 1])
        )
        {
            first = later + 1;
        }

        for (var index = first - 1; index >= 0; index--)
        {
            if (IsHeader(_sample[index]))
            {
                var units =
                    index > 0
                    && IsHeader(_sample[index - 1])
                    && _numeric.All(j => _sample[index][j].IsEmpty || Unit().IsMatch(_sample[index][j].Text))
                    && _numeric.All(j => !_sample[index - 1][j].IsEmpty);

                // With one numeric column, a first row with a stray word looks just like a header under a header.
                if (
                    !units
                    && Width > 1
                    && _numeric.Length == 1
                    && index > 0
                    && IsHeader(_sample[index - 1])
                    && _sample[index - 1].Fields.Take(Width).All(IsWord)
                    && _sample[index - 1].Extent == Width
                )
                {
                    return (index - 1, index);
                }

                var dashes =
                    index + 1 < first && _sample[index + 1].Fields.All(field => field.Raw is "-" or "") && Width > 1;
                return (units ? index - 1 : index, index + (dashes ? 2 : 1));
            }
        }

        // With no header, a line that holds a number and is as wide as the rows is a row, even if it has a stray word.
        while (
            first > 0
            && _sample[first - 1].Extent >= Width
            && !IsComment(_sample[first - 1])
            && _numeric.Any(j => IsNumber(_sample[first - 1][j]))
        )
        {
            first--;
        }

        return NamesAreNumbers(first) ? (first, first + 1) : (-1, first);
    }

    private bool IsHeader(Record record)
    {
        if (
            record[0].Raw is ['#', ..]
            && record.Extent != Width + (record[0].Raw == "#" && record.Extent > Width ? 1 : 0)
        )
        {
            return false;
        }

        var shift = LacksFirstName(record) ? 1 : 0;
        var cells = _numeric.Where(j => j >= shift).Select(j => record[j - shift]).ToList();
        var words = cells.Count(IsWord);
        var filled = record.Fields.Count(field => !field.IsEmpty);

        // A label that recurs further down belongs to a row.
        bool IsLabel(int j) =>
            IsWord(record[j]) && _sample.Count(other => other.Line > record.Line && other[j].Raw == record[j].Raw) > 1;
        return record.Fields.Length + shift >= Width
            && words > cells.Count(IsNumber)
            && (
                filled > 1
                || Width - shift == 1
                || (Width == 2 && record[0].IsEmpty)
                || _numeric.Length == 1 && record[0].IsEmpty
            )
            && (
                words == cells.Count
                || _sample.TakeWhile(other => other.Line < record.Line).All(other => other.Extent < Width)
            )
            && !Enumerable.Range(0, Width).Except(_numeric).Any(IsLabel);
    }

    /// <summary>
    /// R leaves the name of its column of row names out. Those are all different, and are words or whole numbers.
    /// </summary>
    /// <remarks>Under a single name the numbers must count from 1, or a column of decimal commas would pass.</remarks>
    private bool LacksFirstName(Record header)
    {
        var rows = _sample
            .Where(record => record.Line > header.Line && record.Fields.Length >= Width)
            .Select(record => record[0])
            .ToList();
        return header.Fields.Length == Width - 1
            && rows.Count > 1
            && rows.Distinct().Count() == rows.Count
            && rows.Index()
                .All(row =>
                    IsWord(row.Item)
                    || (
                        Width > 2
                            ? NumberText.Classify(row.Item) == Readings.Either
                            : row.Item.Text == $"{row.Index + 1}"
                    )
                );
    }

    /// <summary>
    /// Names such as 0, 1, 2 or 2019, 2020, 2021: whole numbers in even steps, over rows that do not look like that.
    /// </summary>
    private bool NamesAreNumbers(int index)
    {
        bool IsSeries(Record record)
        {
            var values = _numeric
                .Where(j => j > 0 || IsNumber(record[j]))
                .Select(j => NumberText.Parse(record[j], Readings.Point))
                .ToList();
            return values.Count > 0
                && values.All(double.IsInteger)
                && (
                    values.Count > 2
                        ? values[1] > values[0]
                        : values[0] is 0 or (>= 1900 and <= 2100) && values[^1] == values[0] + values.Count - 1
                )
                && values.Zip(values.Skip(1), (a, b) => b - a).Distinct().Count() <= 1;
        }

        var top = _sample[index];
        var rest = _sample[(index + 1)..];
        bool Typical(int j) =>
            rest.Exists(r => NumberText.Parse(r[j], Readings.Point) <= NumberText.Parse(top[j], Readings.Point))
            && rest.Exists(r => NumberText.Parse(r[j], Readings.Point) >= NumberText.Parse(top[j], Readings.Point))
            && rest.TrueForAll(r => NumberText.Classify(r[j]) is Readings.Either or Readings.None);
        return rest.Count > 1
            && Width > 1
            && IsSeries(top)
            && !rest.Exists(IsSeries)
            && (top[0].IsEmpty || !_numeric.All(Typical));
    }
}

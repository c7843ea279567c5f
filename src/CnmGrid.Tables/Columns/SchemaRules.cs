namespace CnmGrid.Tables.Columns;

/// <summary>
/// Settles what each column of a surveyed table is, and which are modelled: first by their cells, and then by their
/// values.
/// </summary>
internal sealed class SchemaRules
{
    private readonly Table _table;
    private readonly Survey _survey;
    private readonly Column[] _columns;

    /// <summary>Whether the user named the columns, so that none is left out.</summary>
    private readonly bool _areNamed;
    private readonly bool _keepsGaps;

    public SchemaRules(Table table, Survey survey, InputOptions options)
    {
        _table = table;
        _survey = survey;
        _columns = survey.Typed();
        _areNamed = options.Columns.Count > 0;
        _keepsGaps = options.ModelsMissing;
        Values =
            survey.Rows > 0
                ? new TableValues(table, survey, options, survey.Settle(Numeric(Wanted(table, options))))
                : throw new InputException("The file has a header and no rows. It needs one row per observation.");
    }

    /// <summary>Its columns are those that may still be modelled.</summary>
    public TableValues Values { get; }

    public List<Warning> Warnings { get; } = [];

    /// <summary>The columns that the options let be modelled.</summary>
    public static List<int> Wanted(Table table, InputOptions options)
    {
        var labels = new[]
        {
            (options.Truth, "--truth"),
            (options.StartFrom, "--start-from"),
            (options.Labels, "--labels"),
            (options.KnownOutliers, "--known-outliers"),
            (options.Weights, "--weights"),
            (options.Id, "--id"),
            (options.By, "--by"),
        }
            .Where(label => label.Item1 is not null)
            .Select(label => ColumnNames.Find(table.Names, label.Item1!, label.Item2))
            .ToList();
        var named = options.Columns.Count > 0 ? ColumnNames.FindAll(table.Names, options.Columns, "--columns") : null;
        if (named?.Intersect(labels).ToList() is [var both, ..])
        {
            throw new InputException(
                $"Column {Wording.Quote(table.Names[both])} holds labels, names or weights, so it cannot "
                    + "be modelled too. "
                    + "Take it out of --columns."
            );
        }

        return
        [
            .. (named ?? Enumerable.Range(0, table.Names.Count))
                .Except(labels)
                .Except(ColumnNames.FindAll(table.Names, options.Exclude, "--exclude")),
        ];
    }

    /// <summary>Leaves out the numeric columns that are no measurements, or that add nothing to the others.</summary>
    public TableSchema Settle(CancellationToken cancellation)
    {
        if (!_areNamed)
        {
            LeaveOut(ColumnKind.Code, each =>
                _table.Roles.GetValueOrDefault(each.Column.Index)
                ?? ColumnRoles.Of(
                    _survey.Columns[each.Column.Index],
                    each.Values,
                    each.Column.Index == 0 && _table.Unnamed[0]
                )
            );
        }

        Limits.CheckSize(_survey.Rows, Math.Min(Values.Columns.Count, Limits.Columns));
        var complete = RowsWith(every: true);
        if (!_areNamed && !_keepsGaps)
        {
            LeaveOut(ColumnKind.Code, each =>
                ColumnRoles.Distinct(each.In(complete), 2) < 2 ? "constant in the complete rows" : null
            );
        }

        LeaveOutCombinations(complete, cancellation);
        Values.Columns.ForEach(each => _columns[each.Column.Index] = each.Column);
        return new TableSchema(_columns, Values.Columns.ConvertAll(each => each.Column));
    }

    /// <summary>The rows that have a value in every column, or else in any.</summary>
    public int[] RowsWith(bool every)
    {
        if (Values.Columns.Count == 0)
        {
            var remedy =
                _survey.Rows < 3
                    ? "Clustering needs at least 3 rows."
                    : "Name columns with --columns, or check the --delimiter and --header-line.";
            throw new InputException(
                string.Join(
                    ' ',
                    [
                        "There is no column of measurements to model.",
                        .. Warning.Messages([.. _table.Notes, .. Warnings]),
                        remedy,
                    ]
                )
            );
        }

        var gaps = Values.GapsByRow();
        var rows = Enumerable.Range(0, gaps.Length).Where(i => gaps[i] < (every ? 1 : Values.Columns.Count)).ToArray();
        return rows.Length >= 3 || rows.Length == gaps.Length || _keepsGaps
            ? rows
            : throw new InputException(
                $"Clustering needs at least 3 complete rows, and there are {rows.Length}. Values are missing in "
                    + $"{Values.Gaps()}: leave the emptiest out with --exclude, or give --missing model."
            );
    }

    private List<int> Numeric(List<int> wanted)
    {
        if (_areNamed && wanted.Select(j => _columns[j]).FirstOrDefault(column => !column.IsNumeric) is { } unfit)
        {
            throw new InputException(
                $"Column {Wording.Quote(unfit.Name)} is {unfit.Description}, and only numbers can be modelled. "
                    + "Take it out of --columns."
            );
        }

        foreach (var j in wanted.Where(j => _survey.Columns[j].IsMostlyLimits && !_areNamed))
        {
            var example = Wording.Quote(_survey.Columns[j].FirstLimit!);
            _columns[j] = _columns[j] with
            {
                Kind = ColumnKind.Code,
                Description = $"mostly detection limits such as {example}, and not measured values",
            };
        }

        WarnOfLeftOut(wanted.Select(j => _columns[j]).Where(column => !column.IsBlank));
        var numeric = wanted.FindAll(j => _columns[j].Kind == ColumnKind.Measurement);
        Warnings.AddRange(
            from j in numeric
            let column = _survey.Columns[j]
            where column.Limits > 0
            select new Warning(
                "detection-limits",
                $"Column {Wording.Quote(column.Name)} has {Wording.Count(column.Limits, "detection limit")} such as "
                    + $"{Wording.Quote(column.FirstLimit!)}. Each is read as the limit itself; --na would make it missing."
            )
        );
        return numeric;
    }

    private void LeaveOutCombinations(int[] rows, CancellationToken cancellation)
    {
        var columns = Values.Columns;
        Limits.CheckSize(rows.Length, columns.Count > Limits.Columns + 10 ? columns.Count : 1);
        if (columns.Count == 0 || (_keepsGaps && rows.Length < _survey.Rows && rows.Length < 3 * columns.Count))
        {
            return;
        }

        var found = Combinations
            .Find(columns.ConvertAll(each => each.In(rows)), cancellation)
            .ToDictionary(
                sum => columns[sum.Column].Column.Name,
                sum => $"an exact combination of {Wording.List(sum.Sources.Select(k => columns[k].Column.Name))}"
            );
        if (_areNamed)
        {
            Warnings.AddRange(
                found.Select(sum => new Warning(
                    "collinear-columns",
                    $"Column {Wording.Quote(sum.Key)} is {sum.Value}, so only diagonal structures can be trusted."
                ))
            );
        }
        else
        {
            LeaveOut(ColumnKind.Measurement, each => found.GetValueOrDefault(each.Column.Name));
        }
    }

    /// <param name="describe">Says what a column is if it is to be left out, and otherwise gives null.</param>
    private void LeaveOut(ColumnKind kind, Func<ColumnValues, string?> describe)
    {
        var leaving = Values
            .Columns.Select(each => each.Column with { Kind = kind, Description = describe(each) })
            .Where(column => column.Description is not null)
            .ToList();
        WarnOfLeftOut(leaving);
        leaving.ForEach(column => _columns[column.Index] = column);
        Values.Columns.RemoveAll(each => _columns[each.Column.Index].Description is not null);
    }

    private void WarnOfLeftOut(IEnumerable<Column> columns) =>
        Warnings.AddRange(
            columns
                .Where(column => column.Description is not null)
                .GroupBy(column => column.Description, column => column.Name)
                .Select(group => new Warning("columns-left-out", $"Left out {Wording.List(group, 30)}: {group.Key}."))
        );
}

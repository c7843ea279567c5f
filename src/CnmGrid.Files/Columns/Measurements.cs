using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Columns;

/// <summary>
/// The part of a user's table that is modelled: its measurement columns, in the rows that have them all, or if so asked
/// any.
/// </summary>
internal sealed class Measurements : IDisposable
{
    /// <summary>A column that costs more than this share of the rows is named.</summary>
    private const double SparseShare = 0.25;

    private readonly List<string> _warnings = [];
    private readonly Survey _survey;
    private readonly bool _explicit;
    private readonly bool _keepsGaps;
    private readonly long[] _lines;
    private readonly List<(int Index, double[] Values)> _columns;

    private Measurements(Table table, Survey survey, InputOptions request, CancellationToken cancellation)
    {
        Table = table;
        _survey = survey;
        _explicit = request.Columns is { Count: > 0 };
        _keepsGaps = request.ModelsMissing;
        if (survey.Rows == 0)
        {
            throw new InputException("The file has a header and no rows. It needs one row per observation.");
        }

        Labels? Label(string? name, string option, int most) =>
            name is not null && ColumnNames.Find(table.Names, name, option) is var j
                ? new Labels(option, table.Names[j], j, survey.Rows, most)
                : null;
        var truth = Label(request.Truth, "--truth", 1000);
        var start = Label(request.StartFrom, "--start-from", Limits.Clusters);
        var labels = Label(request.Labels, "--labels", Limits.Clusters);
        var outliers = Label(request.KnownOutliers, "--known-outliers", 20);
        _lines = new long[survey.Rows];
        var weighing = request.Weights is null ? null : new RowWeights(table, survey, request.Weights);
        _columns = Load(
            KeepNumeric(Wanted(table, request)),
            [.. new[] { truth, start, labels, outliers }.OfType<Labels>()],
            weighing
        );
        if (!_explicit)
        {
            Drop(
                _columns.Select(c =>
                    (
                        c.Index,
                        table.Roles.GetValueOrDefault(c.Index)
                            ?? ColumnRoles.Of(table.Names[c.Index], c.Values, c.Index == 0 && table.Unnamed[0])
                    )
                )
            );
        }

        Limits.CheckSize(survey.Rows, Math.Min(_columns.Count, Limits.Columns));
        var complete = RowsWith(every: true);
        if (!_explicit && !_keepsGaps)
        {
            Drop(
                _columns.Select(c =>
                    (
                        c.Index,
                        ColumnRoles.Distinct(Take(c.Values, complete), 2) < 2 ? "constant in the complete rows" : null
                    )
                )
            );
        }

        DropCombinations(complete, cancellation);
        UsedRows = RowsWith(every: !_keepsGaps);
        WarnOfMissing();
        _columns = [.. _columns.Select(c => (c.Index, Take(c.Values, UsedRows)))];
        if (
            _columns.Where(c => ColumnRoles.IsCoarse(c.Values)).Select(c => table.Names[c.Index]).ToList() is
            { Count: > 0 } coarse
        )
        {
            _warnings.Add(
                $"There are only a few different whole numbers in {Wording.List(coarse)}, and clusters "
                    + "may form on them. "
                    + "If they are codes, leave them out with --exclude."
            );
        }

        Truth = truth;
        Data = new DataSet(
            [.. _columns.Select(c => c.Values)],
            [.. _columns.Select(c => table.Names[c.Index])],
            start is null ? null : Partition(start),
            _keepsGaps
        );
        Data = weighing is null ? Data : Data.WithWeights(Take(weighing.Values, UsedRows));
        _warnings.AddRange(
            Data.Mass < 0.5 * Data.Rows
                ?
                [
                    $"The weights sum to {Wording.Number(Data.Mass)}, which counts as the number of observations. "
                        + "If they are shares, scale them up.",
                ]
                : []
        );
        Data = (labels ?? outliers) is null ? Data : Supervise(labels, outliers);
        Warnings = [.. table.Notes, .. _warnings];
    }

    public Table Table { get; }

    public DataSet Data { get; }

    public int RowsInFile => _survey.Rows;

    /// <summary>For each row of <see cref="Data"/>, its index among the table's rows.</summary>
    public int[] UsedRows { get; }

    /// <summary>The table's index of each column of <see cref="Data"/>.</summary>
    public int[] UsedColumns => [.. _columns.Select(c => c.Index)];

    /// <summary>The known classes of all the table's rows, if asked for.</summary>
    public Labels? Truth { get; }

    public IReadOnlyList<string> Warnings { get; }

    public Survey Survey => _survey;

    /// <exception cref="InputException">The file cannot be read, is too large, or has nothing to model.</exception>
    /// <param name="admit">
    /// Told the memory that the table will take before it is loaded, so that it can refuse it.
    /// </param>
    public static Measurements Read(
        InputFile file,
        SearchRequest request,
        CancellationToken cancellation,
        Action<long>? admit = null
    )
    {
        var options = request.Input;
        var (table, survey) = Table.Open(
            file,
            request.Reading,
            table => new Survey(table, Wanted(table, options), limited: true, keepsValues: admit is null),
            cancellation
        );
        try
        {
            var numeric = Wanted(table, options).Count(j => survey.Columns[j].IsNumeric);
            admit?.Invoke(WorkingData.Bytes(survey.Rows, numeric, options.ModelsMissing));
            return new Measurements(table, survey, options, cancellation);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public void Dispose() => Table.Dispose();

    private static List<int> Wanted(Table table, InputOptions request)
    {
        var labels = new[]
        {
            (request.Truth, "--truth"),
            (request.StartFrom, "--start-from"),
            (request.Labels, "--labels"),
            (request.KnownOutliers, "--known-outliers"),
            (request.Weights, "--weights"),
        }
            .Where(label => label.Item1 is not null)
            .Select(label => ColumnNames.Find(table.Names, label.Item1!, label.Item2))
            .ToList();
        var named = request.Columns is { Count: > 0 }
            ? ColumnNames.FindAll(table.Names, request.Columns, "--columns")
            : null;
        if (named?.Intersect(labels).ToList() is [var both, ..])
        {
            throw new InputException(
                $"Column {Wording.Quote(table.Names[both])} holds labels or weights, so it cannot be modelled too. "
                    + "Take it out of --columns."
            );
        }

        return
        [
            .. (named ?? Enumerable.Range(0, table.Names.Count))
                .Except(labels)
                .Except(ColumnNames.FindAll(table.Names, request.Exclude, "--exclude")),
        ];
    }

    private static T[] Take<T>(T[] values, int[] rows) =>
        rows.Length == values.Length ? values : Array.ConvertAll(rows, i => values[i]);

    private List<int> KeepNumeric(List<int> wanted)
    {
        string? Role(ColumnSurvey column)
        {
            if (column.IsMostlyLimits && !_explicit)
            {
                return $"mostly detection limits such as {Wording.Quote(column.FirstLimit!)}, and not measured values";
            }

            if (column.IsNumeric)
            {
                return null;
            }

            if (column is { IsUndetected: true, Numbers: > 0 })
            {
                return "mostly values below a detection limit";
            }

            if (column.Words == 0)
            {
                return "empty";
            }

            if (column.IsDate)
            {
                return "dates";
            }

            return column.Numbers > 0 ? "mostly text" : "text";
        }

        if (
            _explicit && wanted.Select(j => _survey.Columns[j]).FirstOrDefault(column => !column.IsNumeric) is { } unfit
        )
        {
            throw new InputException(
                $"Column {Wording.Quote(unfit.Name)} is {Role(unfit)}, and only numbers can be modelled. "
                    + "Take it out of --columns."
            );
        }

        // A trailing delimiter makes a column with no name and no cells, which nobody thinks of as one.
        Warn(
            wanted
                .Where(j => !(Table.Unnamed[j] && Role(_survey.Columns[j]) == "empty"))
                .Select(j => (j, Role(_survey.Columns[j])))
        );
        var numeric = wanted.FindAll(j => Role(_survey.Columns[j]) is null);
        _warnings.AddRange(
            from j in numeric
            let column = _survey.Columns[j]
            where column.Limits > 0
            select $"Column {Wording.Quote(column.Name)} has {Names.Count(column.Limits, "detection limit")} such as "
                + $"{Wording.Quote(column.FirstLimit!)}. Each is read as the limit itself; --na would make it missing."
        );
        return numeric;
    }

    private List<(int Index, double[] Values)> Load(List<int> numeric, Labels[] labels, RowWeights? weights)
    {
        var marks = _survey.Settle(numeric);
        var needsText = labels.Length > 0 || weights is not null || marks.Any(mark => mark != Readings.Point);
        if (TakeKept(numeric, needsText) is { } kept)
        {
            return kept;
        }

        var values = numeric.Select(_ => new double[_survey.Rows]).ToArray();
        var i = 0;
        foreach (var row in Table.Rows())
        {
            if (i == _lines.Length)
            {
                i++;
                break;
            }

            for (var k = 0; k < values.Length; k++)
            {
                if (Math.Abs(values[k][i] = NumberText.Parse(row[numeric[k]], marks[k])) > Limits.Magnitude)
                {
                    throw new InputException(
                        $"Line {row.Line}, column {Wording.Quote(Table.Names[numeric[k]])}: "
                            + $"{Wording.Quote(row[numeric[k]].Text)} "
                            + "is beyond ±1e50. Blank it if it marks a missing value, or give the column "
                            + "in larger units."
                    );
                }
            }

            foreach (var label in labels)
            {
                label.Read(i, row);
            }

            weights?.Read(i, row);
            _lines[i++] = row.Line;
        }

        return i == _lines.Length
            ? [.. numeric.Zip(values)]
            : throw new InputException("The file changed while it was being read. Run the command again.");
    }

    /// <summary>
    /// The columns as the survey kept them. Null if the file must be read again, for its text or to name a fault.
    /// </summary>
    private List<(int Index, double[] Values)>? TakeKept(List<int> numeric, bool needsText)
    {
        var kept = needsText ? null : _survey.Kept;
        _survey.Kept = null;
        kept?.Lines.CopyTo(_lines, 0);
        var columns = kept is null ? null : numeric.ConvertAll(j => (Index: j, Values: kept.Column(j)));
        return
            columns?.Exists(column => Array.Exists(column.Values, value => Math.Abs(value) > Limits.Magnitude)) == false
            ? columns
            : null;
    }

    private void Drop(IEnumerable<(int Index, string? Role)> roles)
    {
        var all = roles.ToList();
        Warn(all);
        var dropped = all.Where(column => column.Role is not null).Select(column => column.Index).ToHashSet();
        _columns.RemoveAll(column => dropped.Contains(column.Index));
    }

    private void Warn(IEnumerable<(int Index, string? Role)> roles) =>
        _warnings.AddRange(
            roles
                .Where(column => column.Role is not null)
                .GroupBy(column => column.Role, column => Table.Names[column.Index])
                .Select(group => $"Left out {Wording.List(group, 30)}: {group.Key}.")
        );

    /// <summary>The rows that have a value in every column, or else in any.</summary>
    private int[] RowsWith(bool every)
    {
        if (_columns.Count == 0)
        {
            throw new InputException(
                string.Join(
                    ' ',
                    [
                        "There is no column of measurements to model.",
                        .. Table.Notes,
                        .. _warnings,
                        _survey.Rows < 3
                            ? "Clustering needs at least 3 rows."
                            : "Name columns with --columns, or check the --delimiter and --header-line.",
                    ]
                )
            );
        }

        var gaps = GapsByRow();
        var rows = Enumerable.Range(0, gaps.Length).Where(i => gaps[i] < (every ? 1 : _columns.Count)).ToArray();
        return rows.Length >= 3 || rows.Length == gaps.Length || _keepsGaps
            ? rows
            : throw new InputException(
                $"Clustering needs at least 3 complete rows, and there are {rows.Length}. Values are missing in "
                    + $"{Gaps()}: leave the emptiest out with --exclude, or give --missing model."
            );
    }

    private void DropCombinations(int[] rows, CancellationToken cancellation)
    {
        Limits.CheckSize(rows.Length, _columns.Count > Limits.Columns + 10 ? _columns.Count : 1);
        var found =
            _columns.Count == 0 || (_keepsGaps && rows.Length < _survey.Rows && rows.Length < 3 * _columns.Count)
                ? []
                : Combinations.Find([.. _columns.Select(c => Take(c.Values, rows))], cancellation);
        var roles = found
            .Select(f =>
                (
                    _columns[f.Column].Index,
                    Role: (string?)
                        $"an exact combination of {Wording.List(f.Sources.Select(k => Table.Names[_columns[k].Index]))}"
                )
            )
            .ToList();
        if (_explicit)
        {
            _warnings.AddRange(
                roles.Select(c =>
                    $"Column {Wording.Quote(Table.Names[c.Index])} is {c.Role}, so only diagonal "
                    + "structures can be trusted."
                )
            );
        }
        else
        {
            Drop(roles);
        }
    }

    private void WarnOfMissing()
    {
        var tally = new LineTally();
        for (int i = 0, next = 0; i < _lines.Length; i++)
        {
            if (next < UsedRows.Length && UsedRows[next] == i)
            {
                next++;
            }
            else
            {
                tally.Add(_lines[i]);
            }
        }

        if (tally.Count > 0)
        {
            _warnings.Add(
                $"Left out {Names.Count(tally.Count, "row")} of {_lines.Length:N0} "
                    + (
                        _keepsGaps
                            ? $"with no value at all ({tally})."
                            : $"for missing values ({tally}), in {Gaps()}. --missing model would keep them."
                    )
            );
        }

        if (!_keepsGaps && tally.Count > SparseShare * _lines.Length && _columns.Count > 1)
        {
            WarnOfSparseColumn();
        }
    }

    private void WarnOfSparseColumn()
    {
        var gaps = GapsByRow();
        var (index, cost) = _columns
            .Select(column =>
                (column.Index, Cost: column.Values.Where((value, i) => double.IsNaN(value) && gaps[i] == 1).Count())
            )
            .MaxBy(column => column.Cost);
        if (cost > SparseShare * _lines.Length)
        {
            _warnings.Add(
                $"Column {Wording.Quote(Table.Names[index])} alone costs {Names.Count(cost, "row")}. "
                    + "Leave it out with --exclude to keep them."
            );
        }
    }

    private int[] GapsByRow()
    {
        var gaps = new int[_survey.Rows];
        foreach (var (_, values) in _columns)
        {
            for (var i = 0; i < values.Length; i++)
            {
                gaps[i] += double.IsNaN(values[i]) ? 1 : 0;
            }
        }

        return gaps;
    }

    private string Gaps() =>
        Wording.Join(
            [
                .. _columns
                    .Select(c => (Name: Table.Names[c.Index], Count: c.Values.Count(double.IsNaN)))
                    .Where(c => c.Count > 0)
                    .OrderByDescending(c => c.Count)
                    .Select(c => $"{Wording.Quote(c.Name)} ({c.Count:N0})"),
            ],
            5
        );

    private DataSet Supervise(Labels? labels, Labels? outliers)
    {
        bool? IsBad(int row) =>
            outliers!.At(row)?.ToLowerInvariant() switch
            {
                null => null,
                "bad" or "outlier" or "true" or "yes" or "1" => true,
                "good" or "false" or "no" or "0" => false,
                _ => throw new InputException(
                    $"Line {_lines[row]}, column {Wording.Quote(outliers.Name)}: {Wording.Quote(outliers.At(row)!)} "
                        + "does not say whether the row is an outlier. Write good or bad, or leave it blank."
                ),
            };
        return Data.WithKnown(
            labels is null ? null : Array.ConvertAll(UsedRows, labels.At),
            outliers is null ? null : Array.ConvertAll(UsedRows, IsBad)
        );
    }

    private int[] Partition(Labels start)
    {
        var codes = Take(start.Codes, UsedRows);
        if (Array.IndexOf(codes, -1) is >= 0 and var blank)
        {
            throw new InputException(
                $"Line {_lines[UsedRows[blank]]}, column {Wording.Quote(start.Name)}: "
                    + "--start-from needs a label in every row. Fill it in."
            );
        }

        var present = codes.Distinct().Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return Array.ConvertAll(codes, code => present[code]);
    }
}

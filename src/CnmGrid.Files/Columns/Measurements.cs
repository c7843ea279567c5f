using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Files.Columns;

/// <summary>
/// The part of a user's table that is modelled: its measurement columns, in the rows that have them all, or if so asked
/// any.
/// </summary>
internal sealed class Measurements : IDisposable
{
    /// <summary>A column that costs more than this share of the rows is named.</summary>
    private const double SparseShare = 0.25;

    private readonly LoadedTable _loaded;
    private readonly List<string> _warnings;
    private readonly Survey _survey;
    private readonly bool _explicit;
    private readonly bool _keepsGaps;
    private readonly long[] _lines;
    private readonly List<(int Index, double[] Values)> _columns;

    private Measurements(
        Table table,
        LoadedTable loaded,
        InputOptions request,
        Suspects suspects,
        CancellationToken cancellation
    )
    {
        Table = table;
        _loaded = loaded;
        _survey = loaded.Survey;
        _warnings = loaded.Warnings;
        _lines = loaded.Lines;
        _columns = loaded.Columns;
        _explicit = request.Columns is { Count: > 0 };
        _keepsGaps = request.ModelsMissing;
        if (!_explicit)
        {
            Drop(
                _columns.Select(c =>
                    (
                        c.Index,
                        table.Roles.GetValueOrDefault(c.Index)
                            ?? ColumnRoles.Of(_survey.Columns[c.Index], c.Values, c.Index == 0 && table.Unnamed[0])
                    )
                )
            );
        }

        Limits.CheckSize(_survey.Rows, Math.Min(_columns.Count, Limits.Columns));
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

        Data = new DataSet(
            [.. _columns.Select(c => c.Values)],
            [.. _columns.Select(c => table.Names[c.Index])],
            loaded.Start is null ? null : Partition(loaded.Start),
            _keepsGaps
        );
        Data = loaded.Weights is null ? Data : Data.WithWeights(Take(loaded.Weights.Values, UsedRows));
        if (Data.Mass < 0.5 * Data.Rows)
        {
            _warnings.Add(
                $"The weights sum to {Wording.Number(Data.Mass)}, which counts as the number of observations. "
                    + "If they are shares, scale them up."
            );
        }

        Data = (loaded.Classes ?? loaded.Outliers) is null ? Data : Supervise(loaded.Classes, loaded.Outliers);

        // The columns of all the rows are no longer needed, and may be as large as the data.
        loaded.Columns.Clear();
        MissingCodes =
        [
            .. suspects
                .Missing.Where(code => UsedColumns.Contains(code.Column))
                .Select(code => new CodeEntry(table.Names[code.Column], code.Value)),
        ];
        Warnings = [.. table.Notes, .. _warnings, .. suspects.Warnings(Data, UsedColumns, table.Names)];
    }

    public Table Table { get; }

    public DataSet Data { get; }

    public int RowsInFile => _survey.Rows;

    /// <summary>For each row of <see cref="Data"/>, its index among the table's rows.</summary>
    public int[] UsedRows { get; }

    /// <summary>The table's index of each column of <see cref="Data"/>.</summary>
    public int[] UsedColumns => [.. _columns.Select(c => c.Index)];

    /// <summary>The known classes of all the table's rows, if asked for.</summary>
    public Labels? Truth => _loaded.Truth;

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The values that --tidy took as missing.</summary>
    public IReadOnlyList<CodeEntry> MissingCodes { get; }

    public Survey Survey => _survey;

    /// <summary>The group of each of the table's rows, if asked for.</summary>
    public Labels? Groups => _loaded.Groups;

    /// <summary>The data as result.json describes them.</summary>
    public DataEntry Entry =>
        DataEntry.Of(Data) with
        {
            RowsLeftOut = RowsInFile - Data.Rows,
            MissingCodes = MissingCodes.Count > 0 ? MissingCodes : null,
        };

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
        Survey SurveyOf(Table table) =>
            new(table, LoadedTable.Wanted(table, options), limited: true, keepsValues: admit is null);
        var (table, survey) = Table.Open(file, request.Reading, SurveyOf, cancellation);
        try
        {
            var numeric = LoadedTable.Wanted(table, options).Count(j => survey.Columns[j].IsNumeric);
            admit?.Invoke(WorkingData.Bytes(survey.Rows, numeric, options.ModelsMissing));
            var loaded = new LoadedTable(table, survey, options);
            var summaries = new SummaryRows(loaded.Columns.ConvertAll(column => column.Values), loaded.Lines).Find();
            var codes = Columns.MissingCodes.Find(loaded.Columns);
            var isTidy = request.ToOptions().Tidy;
            var missing = codes.FindAll(code => isTidy && code.IsPlain);
            if (summaries.Count + missing.Count > 0)
            {
                table.PassOver(summaries.ConvertAll(row => loaded.Lines[row]));
                missing.ForEach(code => table.Marks.Add(code.Column, code.Value));
                loaded.Columns.Clear();
                loaded = new LoadedTable(table, SurveyOf(table), options);
            }

            return new Measurements(
                table,
                loaded,
                options,
                new Suspects(missing, [.. codes.Except(missing)], isTidy),
                cancellation
            );
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public void Dispose() => Table.Dispose();

    private static T[] Take<T>(T[] values, int[] rows) =>
        rows.Length == values.Length ? values : Array.ConvertAll(rows, i => values[i]);

    private void Drop(IEnumerable<(int Index, string? Role)> roles)
    {
        var all = roles.ToList();
        _loaded.LeaveOut(all);
        var dropped = all.Where(column => column.Role is not null).Select(column => column.Index).ToHashSet();
        _columns.RemoveAll(column => dropped.Contains(column.Index));
    }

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
                $"Left out {Wording.Count(tally.Count, "row")} of {_lines.Length:N0} "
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
                $"Column {Wording.Quote(Table.Names[index])} alone costs {Wording.Count(cost, "row")}. "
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

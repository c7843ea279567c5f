using CnmGrid.Files.Reading;

namespace CnmGrid.Files.Columns;

/// <summary>The numeric columns, labels and weights of all a table's rows, in memory.</summary>
internal sealed class LoadedTable
{
    private readonly Table _table;
    private readonly bool _explicit;

    public LoadedTable(Table table, Survey survey, InputOptions request)
    {
        _table = table;
        _explicit = request.Columns is { Count: > 0 };
        Survey = survey;
        if (survey.Rows == 0)
        {
            throw new InputException("The file has a header and no rows. It needs one row per observation.");
        }

        Labels? Label(string? name, string option, int most, bool isVerbatim = false) =>
            name is not null && ColumnNames.Find(table.Names, name, option) is var j
                ? new Labels(option, table.Names[j], j, survey.Rows, most, isVerbatim)
                : null;
        Truth = Label(request.Truth, "--truth", 1000);
        Start = Label(request.StartFrom, "--start-from", Limits.Clusters);
        Classes = Label(request.Labels, "--labels", Limits.Clusters);
        Outliers = Label(request.KnownOutliers, "--known-outliers", 20);

        // NA may be North America.
        Groups = Label(request.By, "--by", Limits.Groups, isVerbatim: true);
        Lines = new long[survey.Rows];
        Weights = request.Weights is null ? null : new RowWeights(table, survey, request.Weights);
        Columns = Load(
            KeepNumeric(Wanted(table, request)),
            [.. new[] { Truth, Start, Classes, Outliers, Groups }.OfType<Labels>()],
            Weights
        );
    }

    public Survey Survey { get; }

    /// <summary>Each with its index in the table. NaN is a missing value.</summary>
    public List<(int Index, double[] Values)> Columns { get; }

    /// <summary>Each row's line in the file.</summary>
    public long[] Lines { get; }

    public Labels? Truth { get; }

    public Labels? Groups { get; }

    public Labels? Start { get; }

    public Labels? Classes { get; }

    public Labels? Outliers { get; }

    public RowWeights? Weights { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The columns that the options let be modelled.</summary>
    public static List<int> Wanted(Table table, InputOptions request)
    {
        var labels = new[]
        {
            (request.Truth, "--truth"),
            (request.StartFrom, "--start-from"),
            (request.Labels, "--labels"),
            (request.KnownOutliers, "--known-outliers"),
            (request.Weights, "--weights"),
            (request.Id, "--id"),
            (request.By, "--by"),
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
                $"Column {Wording.Quote(table.Names[both])} holds labels, names or weights, so it cannot "
                    + "be modelled too. "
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

    /// <summary>Warns of the columns that have a role other than a measurement's.</summary>
    public void LeaveOut(IEnumerable<(int Index, string? Role)> roles) =>
        Warnings.AddRange(
            roles
                .Where(column => column.Role is not null)
                .GroupBy(column => column.Role, column => _table.Names[column.Index])
                .Select(group => $"Left out {Wording.List(group, 30)}: {group.Key}.")
        );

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

        if (_explicit && wanted.Select(j => Survey.Columns[j]).FirstOrDefault(column => !column.IsNumeric) is { } unfit)
        {
            throw new InputException(
                $"Column {Wording.Quote(unfit.Name)} is {Role(unfit)}, and only numbers can be modelled. "
                    + "Take it out of --columns."
            );
        }

        // A trailing delimiter makes a column with no name and no cells, which nobody thinks of as one.
        LeaveOut(
            wanted
                .Where(j => !(_table.Unnamed[j] && Role(Survey.Columns[j]) == "empty"))
                .Select(j => (j, Role(Survey.Columns[j])))
        );
        var numeric = wanted.FindAll(j => Role(Survey.Columns[j]) is null);
        Warnings.AddRange(
            from j in numeric
            let column = Survey.Columns[j]
            where column.Limits > 0
            select $"Column {Wording.Quote(column.Name)} has {Wording.Count(column.Limits, "detection limit")} such as "
                + $"{Wording.Quote(column.FirstLimit!)}. Each is read as the limit itself; --na would make it missing."
        );
        return numeric;
    }

    private List<(int Index, double[] Values)> Load(List<int> numeric, Labels[] labels, RowWeights? weights)
    {
        var marks = Survey.Settle(numeric);
        var needsText = labels.Length > 0 || weights is not null || marks.Any(mark => mark != Readings.Point);
        if (TakeKept(numeric, needsText) is { } kept)
        {
            return kept;
        }

        var values = numeric.Select(_ => new double[Survey.Rows]).ToArray();
        var i = 0;
        foreach (var row in _table.Rows())
        {
            if (i == Lines.Length)
            {
                i++;
                break;
            }

            for (var k = 0; k < values.Length; k++)
            {
                if (Math.Abs(values[k][i] = NumberText.Parse(row[numeric[k]], marks[k])) > Limits.Magnitude)
                {
                    throw new InputException(
                        $"Line {row.Line}, column {Wording.Quote(_table.Names[numeric[k]])}: "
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
            Lines[i++] = row.Line;
        }

        return i == Lines.Length
            ? [.. numeric.Zip(values)]
            : throw new InputException("The file changed while it was being read. Run the command again.");
    }

    /// <summary>
    /// The columns as the survey kept them. Null if the file must be read again, for its text or to name a fault.
    /// </summary>
    private List<(int Index, double[] Values)>? TakeKept(List<int> numeric, bool needsText)
    {
        var kept = needsText ? null : Survey.Kept;
        Survey.Kept = null;
        kept?.Lines.CopyTo(Lines, 0);
        var columns = kept is null ? null : numeric.ConvertAll(j => (Index: j, Values: kept.Column(j)));
        return
            columns?.Exists(column => Array.Exists(column.Values, value => Math.Abs(value) > Limits.Magnitude)) == false
            ? columns
            : null;
    }
}

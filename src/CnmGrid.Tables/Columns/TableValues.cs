using System.IO.Hashing;
using System.Runtime.InteropServices;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>A column of all a table's rows. NaN is a missing value.</summary>
internal sealed record ColumnValues(Column Column, double[] Values)
{
    public double[] Values { get; } = Values;

    public bool HasGap { get; } = GappyRow.HasGap(Values);

    public bool IsNumeric => Column.Type.IsNumeric;

    public ColumnValues As(ColumnType type) => this with { Column = Column with { Type = type } };

    public double[] In(int[] rows) => rows.Length == Values.Length ? Values : Array.ConvertAll(rows, i => Values[i]);
}

/// <summary>The columns, labels and weights of all a table's rows, in memory.</summary>
internal sealed class TableValues
{
    /// <summary>Takes the values from the survey, and reads the file again only if that lacks some.</summary>
    public TableValues(Table table, Survey survey, InputOptions options, List<Column> numeric)
    {
        Labels? Label(string? name, string option, int most, bool isVerbatim = false) =>
            name is not null && ColumnNames.Find(table.Names, name, option) is var j
                ? new Labels(option, table.Names[j], j, survey.Rows, most, isVerbatim)
                : null;

        Truth = Label(options.Truth, "--truth", 1000);
        Start = Label(options.StartFrom, "--start-from", Limits.Clusters);
        Classes = Label(options.Labels, "--labels", Limits.Clusters);
        Outliers = Label(options.KnownOutliers, "--known-outliers", 20);

        // NA may be North America.
        Groups = Label(options.By, "--by", Limits.Groups, isVerbatim: true);
        Weights = options.Weights is null ? null : new RowWeights(table, survey, options.Weights);

        Labels[] labels = [.. new[] { Truth, Start, Classes, Outliers, Groups }.OfType<Labels>()];
        var needsText =
            labels.Length > 0 || Weights is not null || numeric.Exists(column => column.DecimalMark != Readings.Point);

        // A value that is too large is read again, to name its line.
        (Lines, var values) =
            survey.TakeValues(needsText ? null : numeric) is { } kept && !kept.Values.Any(HasTooLarge)
                ? kept
                : Read(survey, numeric, labels);
        Columns = [.. numeric.Zip(values, (column, cells) => new ColumnValues(column, cells))];
    }

    public List<ColumnValues> Columns { get; }

    /// <summary>Each row's line in the file.</summary>
    public long[] Lines { get; }

    private int[] AllRows => field ??= [.. Enumerable.Range(0, Lines.Length)];

    public Labels? Truth { get; }

    public Labels? Groups { get; }

    public Labels? Start { get; }

    public Labels? Classes { get; }

    public Labels? Outliers { get; }

    public RowWeights? Weights { get; }

    /// <summary>Makes a value of one column missing.</summary>
    public void Blank(int index, double code)
    {
        var place = Columns.FindIndex(each => each.Column.Index == index);
        if (place < 0)
        {
            return;
        }

        var (column, values) = Columns[place];
        values.AsSpan().Replace(code, double.NaN);
        Columns[place] = new ColumnValues(
            column with
            {
                HasGaps = true,
                MissingCodes = [.. column.MissingCodes, code],
            },
            values
        );
    }

    /// <summary>The columns in which a gap costs its row, unless gaps are modelled.</summary>
    public List<ColumnValues> Needed => Columns.FindAll(each => TableSchema.IsNeeded(each.Column.Type));

    /// <summary>How many of some columns each row lacks.</summary>
    public int[] GapsByRow(List<ColumnValues> columns)
    {
        var gaps = new int[Lines.Length];
        foreach (var (_, values) in columns.FindAll(each => each.HasGap))
        {
            for (var i = 0; i < values.Length; i++)
            {
                gaps[i] += double.IsNaN(values[i]) ? 1 : 0;
            }
        }

        return gaps;
    }

    /// <summary>The indices of the rows that have a value in every one of some columns.</summary>
    public int[] CompleteIn(List<ColumnValues> columns) =>
        columns.Exists(each => each.HasGap) && GapsByRow(columns) is var gaps
            ? Array.FindAll(AllRows, i => gaps[i] == 0)
            : AllRows;

    /// <summary>How often each row comes, in the mean.</summary>
    public double MeanCopies()
    {
        var row = new double[Columns.Count];
        var keys = new ulong[Lines.Length];
        for (var i = 0; i < keys.Length; i++)
        {
            for (var j = 0; j < row.Length; j++)
            {
                row[j] = Columns[j].Values[i];
            }

            keys[i] = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(row.AsSpan()));
        }

        Array.Sort(keys);
        return (double)keys.Length / keys.Where((key, i) => i == 0 || key != keys[i - 1]).Count();
    }

    /// <summary>The columns that have gaps, with their counts, for a message.</summary>
    public string Gaps() =>
        Wording.Join(
            [
                .. Needed
                    .Select(c => (Name: c.Column.Name, Count: c.Values.Count(double.IsNaN)))
                    .Where(c => c.Count > 0)
                    .OrderByDescending(c => c.Count)
                    .Select(c => $"{Wording.Quote(c.Name)} ({c.Count:N0})"),
            ],
            5
        );

    public static bool IsTooLarge(double value) => Math.Abs(value) > Limits.Magnitude;

    public static InputException Changed() => new("The file changed while it was being read. Run the command again.");

    private static bool HasTooLarge(double[] values)
    {
        foreach (var value in values)
        {
            if (IsTooLarge(value))
            {
                return true;
            }
        }

        return false;
    }

    private (long[] Lines, double[][] Values) Read(Survey survey, List<Column> numeric, Labels[] labels)
    {
        var rows = survey.HeldRows;
        var lines = new long[rows];
        var values = numeric.Select(_ => new double[rows]).ToArray();
        var i = 0;
        foreach (var row in survey.Held())
        {
            if (i == rows)
            {
                throw Changed();
            }

            for (var k = 0; k < values.Length; k++)
            {
                if (IsTooLarge(values[k][i] = numeric[k].ValueIn(row)))
                {
                    throw new InputException(
                        $"Line {row.Line}, column {Wording.Quote(numeric[k].Name)}: "
                            + $"{Wording.Quote(row[numeric[k].Index].Text)} "
                            + "is beyond ±1e50. Blank it if it marks a missing value, "
                            + "or give the column in larger units."
                    );
                }
            }

            foreach (var label in labels)
            {
                label.Read(i, row);
            }

            Weights?.Read(i, row);
            lines[i++] = row.Line;
        }

        return i == rows ? (lines, values) : throw Changed();
    }
}

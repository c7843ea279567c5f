using CnmGrid.Tables.Columns;

namespace CnmGrid.Tables.Loading;

/// <summary>What to know of the rows that a table loses to its gaps.</summary>
internal static class RowWarnings
{
    /// <summary>A column that costs more than this share of the rows is named.</summary>
    private const double SparseShare = 0.25;

    public static IEnumerable<Warning> OfSample(DataSet sample, int rowsInFile)
    {
        yield return new Warning(
            "sampled",
            $"Searched a sample of {sample.Rows:N0} of the {rowsInFile:N0} rows, and then scored them all. "
                + "The other warnings count rows of the sample. --sample-rows sets its size."
        );
        if (rowsInFile - sample.SampleOf!.Rows is > 0 and var lost)
        {
            yield return new Warning(
                "rows-left-out",
                $"Left out {Wording.Count(lost, "row")} of {rowsInFile:N0} for missing values, or values beyond ±1e50."
            );
        }
    }

    /// <param name="used">The rows that are modelled, in rising order.</param>
    public static IEnumerable<Warning> Of(TableValues values, int[] used, bool keepsGaps)
    {
        var rows = values.Lines.Length;
        if (used.Length == rows)
        {
            yield break;
        }

        var lost = new LineTally();
        foreach (var row in Enumerable.Range(0, rows).Where(row => Array.BinarySearch(used, row) < 0))
        {
            lost.Add(values.Lines[row]);
        }

        var cause =
            keepsGaps || values.Gaps() == ""
                ? $"with no value at all ({lost})."
                : $"for missing values ({lost}), in {values.Gaps()}. --missing model would keep them.";
        yield return new Warning("rows-left-out", $"Left out {Wording.Count(lost.Count, "row")} of {rows:N0} {cause}");

        var gaps = values.GapsByRow(values.Needed);
        var (name, cost) = values
            .Needed.Select(each =>
                (each.Column.Name, Cost: each.Values.Where((value, i) => double.IsNaN(value) && gaps[i] == 1).Count())
            )
            .DefaultIfEmpty()
            .MaxBy(column => column.Cost);
        if (!keepsGaps && cost > SparseShare * rows && values.Columns.Count > 1)
        {
            yield return new Warning(
                "sparse-column",
                $"Column {Wording.Quote(name)} alone costs {Wording.Count(cost, "row")}. "
                    + "Leave it out with --exclude to keep them."
            );
        }
    }
}

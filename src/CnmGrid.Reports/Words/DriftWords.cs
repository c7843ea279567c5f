namespace CnmGrid.Reports.Words;

/// <summary>Says how new rows differ from the fitted ones.</summary>
internal static class DriftWords
{
    private const int MostColumns = 10;

    public static List<string> Of(Drift drift)
    {
        var rows = Wording.Count(drift.Rows, "new row");
        if (drift.Rows < Drift.LeastRows)
        {
            return [$"Drift cannot be judged on {rows}. It takes at least {Drift.LeastRows}."];
        }

        var changed = drift.Columns.Where(column => column.Drifted).ToList();
        string?[] sentences =
        [
            drift.Drifted
                ? $"The {rows} have drifted from those that were fitted."
                : $"The {rows} are like those that were fitted.",
            Rate(drift.Outliers, "of the rows are outliers"),
            Rate(drift.Unscored, "of the rows get no cluster"),
            .. changed.Take(MostColumns).SelectMany(Of),
            changed.Count > MostColumns
                ? $"{Wording.Count(changed.Count - MostColumns, "more column")} changed too."
                : null,
            drift.Clusters is { Drifted: true } shift && MostMoved(shift) is var k
                ? $"Cluster {k + 1} has {Against(shift, k, "of the rows")}."
                : null,
        ];
        return [.. sentences.OfType<string>()];
    }

    /// <summary>For those who only scored the rows.</summary>
    public static IEnumerable<Warning> Warnings(Drift? drift) =>
        drift is { Drifted: true }
            ? [new Warning("drift", $"{string.Join(' ', drift.Sentences.Take(3))} 'cnmgrid drift' tells more.")]
            : [];

    private static IEnumerable<string?> Of(ColumnDrift column)
    {
        var name = Wording.Quote(column.Name);
        yield return column.Values.Drifted ? $"{name} has changed: {Values(column)}." : null;
        yield return Rate(column.Gaps, $"of the rows lack {name}");
        yield return Rate(
            column.Unseen,
            $"of the rows have a new level of {name}, such as {Wording.List(column.NewLevels, 3)}"
        );
    }

    private static string Values(ColumnDrift column) =>
        MostMoved(column.Values) is var bin
            ? Against(column.Values, bin, $"of its values are {Wording.Shorten(column.Bins[bin], 60)}")
            : "";

    private static int MostMoved(Departure shift) =>
        Enumerable.Range(0, shift.After.Length).MaxBy(bin => shift.After[bin] - shift.Before[bin]);

    private static string? Rate(Departure shift, string what) => shift.Drifted ? $"{Against(shift, 0, what)}." : null;

    private static string Against(Departure shift, int bin, string what) =>
        $"{Wording.Percent(shift.After[bin])} {what}, against {Wording.Percent(shift.Before[bin])} before";
}

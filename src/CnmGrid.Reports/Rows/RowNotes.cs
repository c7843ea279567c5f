namespace CnmGrid.Reports.Rows;

/// <summary>The new rows that are worth a warning: those that get no answer, lie far off, or break a constant.</summary>
/// <param name="result">Null for a result by groups.</param>
internal sealed class RowNotes(ResultDocument? result) : Tally<RowNotes.Lines>(new()), IRowWatcher
{
    public long Unscored => Seen.Unscored.Count;

    public IEnumerable<Warning> Warnings
    {
        get
        {
            var (moved, unscored, far) = (Seen.Moved, Seen.Unscored, Seen.Far);
            if (moved.Count > 0)
            {
                yield return new Warning(
                    "constant-moved",
                    $"Flagged {Wording.Count(moved.Count, "row")} ({moved}) for a column that was constant: "
                        + $"{Seen.FirstSlip}. If it is meant to change, fit again with --exclude."
                );
            }

            if (unscored.Count > 0 && result is null)
            {
                yield return new Warning(
                    "rows-not-scored",
                    $"Gave no cluster to {Wording.Count(unscored.Count, "row")} whose group has no model, or that "
                        + $"lack values ({unscored})."
                );
            }

            if (unscored.Count > 0 && result is not null)
            {
                var lack = result.ScoresGaps && result.ToMixture().TakesGaps ? "no value at all" : "missing values";
                var remedy = result.ScoresGaps
                    ? ""
                    : " Add --missing model to score rows from the values that they have.";
                yield return new Warning(
                    "rows-not-scored",
                    $"Gave no cluster to {Wording.Count(unscored.Count, "row")} with {lack}, or values beyond "
                        + $"±1e50 ({unscored}).{remedy}"
                );
            }

            if (far.Count > 0)
            {
                yield return new Warning(
                    "far-rows",
                    $"Found {Wording.Count(far.Count, "row")} far from every cluster ({far}), but this model flags "
                        + "no outliers. A result of 'cnmgrid analyze' does."
                );
            }
        }
    }

    public void See(in AssignedRow row)
    {
        if (row.Slip is not null)
        {
            Seen.Moved.Add(row.Record.Line);
            Seen.FirstSlip ??= row.Slip;
        }

        if (row.IsFar)
        {
            Seen.Far.Add(row.Record.Line);
        }
    }

    public void Miss(Record row) => Seen.Unscored.Add(row.Line);

    protected override void Add(Lines later)
    {
        Seen.Unscored.Add(later.Unscored);
        Seen.Far.Add(later.Far);
        Seen.Moved.Add(later.Moved);
        Seen.FirstSlip ??= later.FirstSlip;
    }

    internal sealed class Lines
    {
        public LineTally Unscored { get; } = new();

        public LineTally Far { get; } = new();

        public LineTally Moved { get; } = new();

        public string? FirstSlip { get; set; }
    }
}

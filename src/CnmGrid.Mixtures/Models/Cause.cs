namespace CnmGrid.Mixtures.Models;

/// <summary>Why a cell has no sound fit.</summary>
/// <param name="Remedy">What to try instead; null if that is a simpler model.</param>
/// <param name="Collapse">If it was tried, how most of its starts ended.</param>
/// <param name="LacksRows">Whether the table is too short for it.</param>
internal sealed record Cause(string Reason, string? Remedy = null, Outcome? Collapse = null, bool LacksRows = false)
{
    /// <param name="leastRows">What each of the cell's components needs.</param>
    public static Cause Of(Outcome collapse, int leastRows)
    {
        var reason = collapse switch
        {
            Outcome.TooFewRows => $"a cluster shrank to fewer than {leastRows} rows",
            Outcome.BelowRounding => "a cluster collapsed onto tied values, thinner than the data's rounding",
            Outcome.SmallAndThin => "a small cluster became nearly flat",
            Outcome.NarrowBox => "a uniform's box shrank onto a few rows",
            Outcome.Crashed => "its fit crashed or ran out of memory on every try",
            _ => "a covariance matrix became singular",
        };
        return new Cause(reason, Collapse: collapse);
    }
}

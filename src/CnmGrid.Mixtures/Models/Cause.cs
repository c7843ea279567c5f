namespace CnmGrid.Mixtures.Models;

/// <summary>Why a cell has no sound fit. <see cref="CauseWords"/> puts it into words.</summary>
internal abstract record Cause
{
    /// <summary>It was tried, and this is how most of its starts ended.</summary>
    /// <param name="LeastRows">What each of its clusters needs.</param>
    public sealed record Collapse(Outcome Outcome, int LeastRows) : Cause;

    public sealed record FewerThanClasses(int Classes) : Cause;

    public sealed record NoUnlabelledRow : Cause;

    public sealed record KnownOutliers : Cause;

    public sealed record Gaps : Cause;

    /// <summary>The range was widened, but only for the leading structures.</summary>
    public sealed record NotWidened : Cause;

    public sealed record Pruned : Cause;

    public sealed record OtherPartition(int Clusters) : Cause;

    public sealed record TooFewRows(int Needed, int Rows) : Cause;

    public sealed record UndefinedCriterion(Criterion Criterion, int Parameters) : Cause;
}

internal static class CauseWords
{
    extension(Cause cause)
    {
        public string Reason =>
            cause switch
            {
                Cause.Collapse { Outcome: Outcome.TooFewRows } collapse =>
                    $"a cluster shrank to fewer than {collapse.LeastRows} rows",
                Cause.Collapse { Outcome: Outcome.BelowRounding } =>
                    "a cluster collapsed onto tied values, thinner than the data's rounding",
                Cause.Collapse { Outcome: Outcome.SmallAndThin } => "a small cluster became nearly flat",
                Cause.Collapse { Outcome: Outcome.NarrowBox } => "a uniform's box shrank onto a few rows",
                Cause.Collapse { Outcome: Outcome.Crashed } => "its fit crashed or ran out of memory on every try",
                Cause.Collapse => "a covariance matrix became singular",
                Cause.FewerThanClasses labels => $"the labels name {labels.Classes} clusters",
                Cause.NoUnlabelledRow => "the labels leave no row for a further cluster",
                Cause.KnownOutliers => "the family cannot hold rows to be good or bad",
                Cause.NotWidened => "only the leading structures were taken to this many components",
                Cause.Pruned => "it was pruned, as too far behind to matter",
                Cause.Gaps => "the family cannot model missing values",
                Cause.OtherPartition given => $"the starting partition has {Wording.Count(given.Clusters, "cluster")}",
                Cause.TooFewRows rows => $"it needs at least {rows.Needed} rows, and there are {rows.Rows}",
                Cause.UndefinedCriterion undefined =>
                    $"{undefined.Criterion.Label} needs more rows than its {undefined.Parameters} parameters + 1",
                _ => throw new System.Diagnostics.UnreachableException(),
            };

        /// <summary>What to try instead; null if that is a simpler model.</summary>
        public string? Remedy =>
            cause switch
            {
                Cause.FewerThanClasses or Cause.NoUnlabelledRow => "one cluster for each label",
                Cause.KnownOutliers or Cause.Gaps => "the contaminated family",
                Cause.OtherPartition given => Wording.Count(given.Clusters, "cluster"),
                _ => null,
            };
    }
}

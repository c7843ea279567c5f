using CnmGrid.Mixtures.Families;

namespace CnmGrid.Reports.Words;

/// <summary>
/// The few things that fit and analyze put differently: one speaks of its model, and the other of the table.
/// </summary>
internal abstract class Voice
{
    /// <summary>What a component is called.</summary>
    public abstract string Part { get; }

    /// <summary>Whether the summary lists the components, and counts the cells that have no fit.</summary>
    public abstract bool ListsModel { get; }

    public static Voice Of(ResultDocument result) =>
        result.Analysis is null ? new OfFit(result) : new OfAnalyze(result);

    /// <summary>The answer in a sentence.</summary>
    public abstract string Answer { get; }

    /// <summary>A sign that the other command would do better, or null.</summary>
    public virtual string? Advice => null;

    private static string Table(ResultDocument result) =>
        $"The {Wording.Count(result.Data.Rows, "row")} of {Wording.Count(result.Data.Modelled.Count, "column")}";

    private static string Outliers(ResultDocument result) =>
        $"with {(result.Outliers > 0 ? Wording.Count(result.Outliers, "outlier") : "no outliers")}";

    private sealed class OfFit(ResultDocument result) : Voice
    {
        /// <summary>
        /// More flagged rows than this are the tails of skewed clusters, or the outer halves of normal ones.
        /// </summary>
        private const double MostOutlierShare = 0.05;

        public override string Part => "Cluster";

        public override bool ListsModel => true;

        public override string Answer =>
            $"{Table(result)} form {Wording.Count(result.Clusters.Count, "cluster")}, "
            + (
                result.Best.Cell.Rules.IsPlain && result.Options.ToOptions().Families is [_]
                    ? "under a model that flags no outliers."
                    : $"{Outliers(result)}."
            );

        public override string? Advice =>
            PoorFit() is { } sign ? $"{sign}. 'cnmgrid analyze' is made for such tables." : null;

        private string? PoorFit()
        {
            var rows = result.Data.TotalWeight ?? result.Data.Rows;
            var range = result.Options.ToOptions().Range;
            return result switch
            {
                _ when result.Clusters.Any(c => c.Label is null && ClusterSize.IsTooSmall(c.Weight, rows)) =>
                    "A cluster is only a handful of rows",
                _ when result.Outliers > MostOutlierShare * result.Data.Rows =>
                    $"{100.0 * result.Outliers / result.Data.Rows:F0}% of the rows are flagged",
                _ when range.SequenceEqual(new SearchOptions().Range) && result.Best.Clusters == range[^1] =>
                    "There may be more clusters than were tried",
                _ => null,
            };
        }
    }

    private sealed class OfAnalyze(ResultDocument result) : Voice
    {
        public override string Part => "Component";

        public override bool ListsModel => false;

        public override string Answer
        {
            get
            {
                if (result.ClusterSet.NaturalClusters is not null)
                {
                    return $"{Table(result)} were cut into {result.Clusters.Count} segments, {Outliers(result)}.";
                }

                var others = string.Concat(result.ClusterSet.OtherCounts.Select(count => $", or {count}"));
                var wasAsked =
                    (result.IsChosen && result.ClusterSet.Agreement is null)
                    || result.Options.ToOptions().Merge.Clusters is not null;
                return result.Clusters.Count == 1 && others == "" && !wasAsked
                    ? $"{Table(result)} show no clusters: they form one group, {Outliers(result)}."
                    : $"{Table(result)} form {Wording.Count(result.Clusters.Count, "cluster")}{others}, {Outliers(result)}.";
            }
        }
    }
}

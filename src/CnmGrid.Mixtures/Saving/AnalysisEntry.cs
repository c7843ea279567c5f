using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Outliers;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Mixtures.Saving;

/// <summary>
/// What an analysis adds to the winning mixture. The result steps fill it in, and result.json holds it as it is.
/// </summary>
/// <param name="Transform">The name of the winner's transformation.</param>
/// <param name="Transforms">See <see cref="Mixture.Transforms"/>.</param>
/// <param name="SetAside">The rows that were too far out to be fitted, as indices from 0 among the data's rows.</param>
/// <param name="Piles">The values that count as missing, in any row that has others.</param>
internal sealed record AnalysisEntry(
    string Transform,
    IReadOnlyList<ColumnTransform?> Transforms,
    IReadOnlyList<int> SetAside,
    IReadOnlyList<ClusterEntry> Clusters,
    IReadOnlyList<Join> Tree,
    IReadOnlyList<int> OtherCounts,
    IReadOnlyList<IReadOnlyList<int>> Touching,
    IReadOnlyList<ScoreModel> ScoreModels,
    OutlierTest? OutlierTest = null,
    IReadOnlyList<Pile>? Piles = null
)
{
    internal Transformation Transformation => new(Names.Parse<Transform>(Transform), Transforms);

    /// <param name="order">For each number, the cluster that gets it.</param>
    public AnalysisEntry Reordered(int[] order) =>
        this with
        {
            Clusters = [.. order.Select(k => Clusters[k])],
            Touching =
            [
                .. Touching.Select(pair =>
                    (IReadOnlyList<int>)[.. pair.Select(cluster => Array.IndexOf(order, cluster)).Order()]
                ),
            ],
        };

    /// <summary>The entry before any step has added to it.</summary>
    public static AnalysisEntry Of(DataView view, DataSet data) =>
        new(
            Names.Of(view.Transformation.Kind),
            view.Transformation.Columns,
            view.SetAside,
            Clusters: [],
            Tree: [],
            OtherCounts: [],
            Touching: [],
            ScoreModels: [],
            Piles: data.MaskedPiles
        );
}

/// <summary>One cluster of an analysis.</summary>
/// <param name="Components">Indices from 0 into the mixture's, the heaviest first.</param>
/// <param name="Weight">The sum of their weights.</param>
/// <param name="Profile">
/// For each column, where the cluster's rows lie in the data's own units, its outliers left out.
/// </param>
internal sealed record ClusterEntry(
    IReadOnlyList<int> Components,
    double Weight,
    int Rows,
    int Outliers,
    IReadOnlyList<Quartiles> Profile,
    string? Label = null,
    int? UnsureRows = null
)
{
    /// <summary>A row with less probability than this of being in its cluster could well be in another.</summary>
    public const double SureProbability = 0.8;
}

internal sealed record Quartiles(double Lower, double Median, double Upper);

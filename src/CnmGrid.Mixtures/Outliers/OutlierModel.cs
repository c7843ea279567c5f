namespace CnmGrid.Mixtures.Outliers;

/// <summary>What scores and flags rows, beside the winning mixture.</summary>
/// <param name="Test">The calibrated flag; null if the mixture's family flags the rows.</param>
/// <param name="Piles">The values that count as missing, in any row that has others.</param>
/// <param name="Judge">The mixture that they belong to, if it is not the one that gives the clusters.</param>
internal sealed record OutlierModel(
    IReadOnlyList<ScoreModel> ScoreModels,
    OutlierTest? Test,
    IReadOnlyList<Pile>? Piles,
    Mixture? Judge = null,
    IReadOnlyList<Fence>? Fences = null
);

namespace CnmGrid.Mixtures.Families;

/// <summary>
/// For a family in which each cluster has a tail only if that earns its parameters under the criterion.
/// </summary>
/// <remarks>
/// A fit's objective is then its log-likelihood less a price for each tail, so that fits compare as the criterion
/// would.
/// </remarks>
internal interface IOptionalTails
{
    int ParametersPerTail(SearchOptions settings);

    bool HasTail(double shape);

    /// <summary>The cluster without its tail if it has one, and otherwise with a fresh one.</summary>
    ClusterEstimate Toggle(ClusterEstimate cluster);

    /// <summary>The log-likelihood that a tail must earn.</summary>
    double Price(Criterion criterion, double rows, SearchOptions settings)
    {
        var extra = ParametersPerTail(settings);
        criterion = criterion.IsDefined(extra, rows) ? criterion : Criterion.Bic;
        return (criterion.Score(0, 0, extra, rows) - criterion.Score(0, 0, 0, rows)) / 2;
    }
}

namespace CnmGrid.Mixtures;

/// <summary>Which rows are flagged as outliers.</summary>
public enum OutlierRule
{
    /// <summary>Those that the winning family calls bad, as in the paper. A normal winner flags none.</summary>
    Model,

    /// <summary>
    /// Those too far from every cluster to be chance, at <see cref="SearchOptions.OutlierRate"/>. The farthest are not
    /// fitted.
    /// </summary>
    Calibrated,
}

namespace CnmGrid.Mixtures;

/// <summary>The distribution of each cluster.</summary>
public enum Family
{
    /// <summary>Good rows from a normal, and bad rows from the same normal with an inflated covariance.</summary>
    Contaminated,

    /// <summary>A plain normal, which flags no outliers.</summary>
    Normal,
}

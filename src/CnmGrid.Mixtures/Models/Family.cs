namespace CnmGrid.Mixtures;

/// <summary>The distribution of each cluster.</summary>
public enum Family
{
    // The numbers are stored with every fit, so a new family goes last.

    /// <summary>Good rows from a normal, and bad rows from the same normal with an inflated covariance.</summary>
    Contaminated,

    /// <summary>A plain normal, which flags no outliers.</summary>
    Normal,

    /// <summary>A multivariate t. A row is an outlier if its distance is beyond a percentile of χ².</summary>
    T,

    /// <summary>Normal clusters, and one uniform component for the outliers.</summary>
    Noise,

    /// <summary>Good rows from a normal, and bad rows from a uniform on the cluster's own box.</summary>
    NormalUniform,

    /// <summary>
    /// Each cluster is contaminated only if that earns its α and η under the criterion, and is otherwise a plain
    /// normal.
    /// </summary>
    Selective,
}

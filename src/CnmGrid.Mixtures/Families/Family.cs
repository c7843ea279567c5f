using CnmGrid.Mixtures.Families;

namespace CnmGrid.Mixtures;

/// <summary>The distribution of each cluster.</summary>
public enum Family
{
    // The numbers are stored with every fit, so a new family goes last.

    /// <summary>Good rows from a normal, and bad rows from the same normal with an inflated covariance.</summary>
    [Rules(typeof(ContaminatedRules))]
    Contaminated,

    /// <summary>A plain normal, which flags no outliers.</summary>
    [Rules(typeof(NormalRules))]
    Normal,

    /// <summary>A multivariate t. A row is an outlier if its distance is beyond a percentile of χ².</summary>
    [Rules(typeof(StudentRules))]
    T,

    /// <summary>Normal clusters, and one uniform component for the outliers.</summary>
    [Rules(typeof(NoiseRules))]
    Noise,

    /// <summary>Good rows from a normal, and bad rows from a uniform on the cluster's own box.</summary>
    [Rules(typeof(NormalUniformRules))]
    NormalUniform,

    /// <summary>
    /// Each cluster is contaminated only if that earns its α and η under the criterion, and is otherwise a plain
    /// normal.
    /// </summary>
    [Rules(typeof(SelectiveRules))]
    Selective,
}

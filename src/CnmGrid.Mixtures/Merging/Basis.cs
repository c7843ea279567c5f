namespace CnmGrid.Mixtures.Merging;

/// <summary>The columns that do most to part two components.</summary>
internal enum Basis
{
    /// <summary>Measurements or angles.</summary>
    Numbers,

    /// <summary>Counts or ratings.</summary>
    Ties,

    /// <summary>Several categories.</summary>
    Levels,

    /// <summary>One category, which parts them more than all the other columns together.</summary>
    OneCategory,
}

namespace CnmGrid.Mixtures;

/// <summary>
/// What the clusters' covariance matrices have in common. The letters give volume, shape and orientation:
/// Equal across clusters, Variable, or the Identity (a sphere, or the columns' own axes).
/// </summary>
public enum Structure
{
    /// <summary>Spheres of one size.</summary>
    EII,

    /// <summary>Spheres.</summary>
    VII,

    /// <summary>One diagonal matrix.</summary>
    EEI,

    /// <summary>Diagonal, with one shape.</summary>
    VEI,

    /// <summary>Diagonal, with one volume.</summary>
    EVI,

    /// <summary>Diagonal.</summary>
    VVI,

    /// <summary>One matrix.</summary>
    EEE,

    /// <summary>Multiples of one matrix.</summary>
    VEE,

    /// <summary>One volume and one set of axes.</summary>
    EVE,

    /// <summary>Rotations of one matrix.</summary>
    EEV,

    /// <summary>One set of axes.</summary>
    VVE,

    /// <summary>One shape.</summary>
    VEV,

    /// <summary>One volume.</summary>
    EVV,

    /// <summary>No constraint.</summary>
    VVV,

    /// <summary>For a single column: one variance.</summary>
    E,

    /// <summary>For a single column: a variance per cluster.</summary>
    V,

    /// <summary>
    /// Factor analysers with one set of loadings and one noise. See <see cref="SearchOptions.Factors"/>.
    /// </summary>
    CCU,

    /// <summary>Factor analysers with their own loadings and one noise.</summary>
    UCU,

    /// <summary>Factor analysers with their own loadings and their own noise.</summary>
    UUU,
}

/// <summary>One letter of a structure's name, from the most constrained to the least.</summary>
internal enum Freedom
{
    Identity,
    Equal,
    Variable,
}

internal static class Structures
{
    private static readonly string[] Names = Enum.GetNames<Structure>();

    public static IReadOnlyList<Structure> Multivariate { get; } = Enum.GetValues<Structure>()[..(int)Structure.E];

    extension(Structure structure)
    {
        public Freedom Volume => Letter(structure, 0);

        public Freedom Shape => Letter(structure, 1);

        public Freedom Orientation => Letter(structure, 2);

        public bool IsDiagonal => structure.Orientation == Freedom.Identity;

        /// <summary>Whether a matrix is a few factors' loadings and a diagonal of noise.</summary>
        public bool IsFactored => structure >= Structure.CCU;

        /// <summary>
        /// Whether its parameters grow only with the columns, so that it needs fewer rows than columns.
        /// </summary>
        public bool IsLean => structure.IsDiagonal || structure.IsFactored;

        /// <summary>The rows that one component needs on <paramref name="p"/> columns.</summary>
        public int LeastRows(int p) =>
            structure is { Orientation: Freedom.Variable, IsLean: false }
                ? Math.Max(p + 1, Limits.FewestRows)
                : Limits.FewestRows;

        /// <summary>The free parameters of all the covariance matrices together, but for any loadings.</summary>
        public int ParameterCount(int clusters, int p) =>
            p == 0 ? 0
            : structure.IsFactored ? p * (structure == Structure.UUU ? clusters : 1)
            : Copies(structure.Volume, clusters)
                + (Copies(structure.Shape, clusters) * (p - 1))
                + (Copies(structure.Orientation, clusters) * p * (p - 1) / 2);

        /// <summary>The free parameters of all the loadings together.</summary>
        public int Loadings(int clusters, int p, int factors) =>
            structure.IsFactored
                ? Copies(structure.Orientation, clusters) * LoadingsOf(p, Math.Min(factors, p - 1))
                : 0;

        /// <summary>
        /// Whether every set of matrices that meets <paramref name="inner"/> also meets this structure.
        /// </summary>
        public bool Contains(Structure inner) =>
            structure.IsFactored
                ? inner.IsFactored && inner <= structure
                : inner.Volume <= structure.Volume
                    && inner.Shape <= structure.Shape
                    && inner.Orientation <= structure.Orientation;

        /// <summary>How many single steps of freedom lie between two structures.</summary>
        public int StepsTo(Structure other) =>
            Math.Abs(other.Volume - structure.Volume)
            + Math.Abs(other.Shape - structure.Shape)
            + Math.Abs(other.Orientation - structure.Orientation);

        /// <summary>With one column, only the volume is left.</summary>
        public Structure ForOneColumn => structure.Volume == Freedom.Equal ? Structure.E : Structure.V;

        /// <summary>With one cluster, Variable is the same as Equal.</summary>
        public Structure ForOneCluster =>
            structure.IsFactored ? Structure.CCU : Enum.Parse<Structure>(Names[(int)structure].Replace('V', 'E'));
    }

    /// <summary>The free parameters of so many factors, which can be turned among themselves.</summary>
    public static int LoadingsOf(int columns, int factors) => (factors * columns) - (factors * (factors - 1) / 2);

    private static int Copies(Freedom freedom, int clusters) => freedom == Freedom.Variable ? clusters : (int)freedom;

    private static Freedom Letter(Structure structure, int place)
    {
        if (structure.IsFactored)
        {
            return structure == Structure.CCU ? Freedom.Equal : Freedom.Variable;
        }

        var name = Names[(int)structure];
        if (place >= name.Length || name[place] == 'I')
        {
            return Freedom.Identity;
        }

        return name[place] == 'E' ? Freedom.Equal : Freedom.Variable;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>A mixture in the working form that a pass reads, about the data set's centre.</summary>
internal sealed class Parameters(int clusters, int columns, bool diagonal)
{
    public int Clusters => clusters;

    public int Columns => columns;

    public bool Diagonal => diagonal;

    /// <summary>π.</summary>
    public double[] Shares { get; } = new double[clusters];

    /// <summary>α.</summary>
    public double[] GoodShares { get; } = new double[clusters];

    /// <summary>The family's own number for how each cluster's tail falls away.</summary>
    public double[] TailShapes { get; } = new double[clusters];

    public ClusterStack Means { get; } = new(clusters, columns);

    public ClusterStack Covariances { get; } = new(clusters, ClusterStack.MatrixSize(columns, diagonal));

    /// <summary>U, with UᵀU = Σ⁻¹. Set by <see cref="Factorise"/>, like the next two.</summary>
    public ClusterStack Whiteners { get; } = new(clusters, ClusterStack.MatrixSize(columns, diagonal));

    /// <summary>−Uμ.</summary>
    public ClusterStack Offsets { get; } = new(clusters, columns);

    public double[] LogDeterminants { get; } = new double[clusters];

    /// <summary>
    /// Any further parameters that the family has for each cluster. They are replaced, and never changed in place.
    /// </summary>
    public double[][]? Extras { get; set; }

    public double Deviation(int cluster, int column) =>
        Math.Sqrt(Covariances[cluster, diagonal ? column : ClusterStack.At(column, column)]);

    /// <summary>Derives what a pass needs from the means and covariances. False if a covariance is singular.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Factorise()
    {
        for (var group = 0; group < Means.Groups; group++)
        {
            Span<Quad> whitener = Whiteners.Group(group);
            Span<Quad> mean = Means.Group(group);
            Span<Quad> offset = Offsets.Group(group);
            if (diagonal)
            {
                var variance = Covariances.Group(group);
                for (var j = 0; j < columns; j++)
                {
                    whitener[j] = Quad.One / Vector256.Sqrt(variance[j]);
                    offset[j] = -(whitener[j] * mean[j]);
                }
            }
            else
            {
                Cholesky.Factor(Covariances.Group(group), whitener, columns);
                Cholesky.Invert(whitener, columns);
                for (var j = 0; j < columns; j++)
                {
                    offset[j] = -SmallMatrices.Dot(whitener.Slice(ClusterStack.At(j, 0), j + 1), mean);
                }
            }
        }

        for (var g = 0; g < clusters; g++)
        {
            LogDeterminants[g] = -2 * SmallMatrices.LogDiagonal(Whiteners, g, columns, diagonal);
            if (!double.IsFinite(LogDeterminants[g]))
            {
                return false;
            }
        }

        return true;
    }
}

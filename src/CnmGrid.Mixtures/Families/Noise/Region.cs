using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The box that noise is spread over: the smaller of the rows' bounds along the columns and along their principal axes.
/// </summary>
/// <remarks>That is the volume which mclust documents for its hypvol function.</remarks>
internal sealed record Region(double LogVolume, double[] Corner, double[][] Edges)
{
    public static Region Of(WorkingData data) => data.Remember(nameof(Region), () => Around(data.All));

    private static Region Around(TiledRows rows)
    {
        var p = rows.Columns;
        var total = RoundingFloor.Total(rows, diagonal: false);
        var covariance = Matrix<double>.Build.Dense(p, p, (j, k) => total[ClusterStack.Either(j, k)]);
        var plain = Along(rows, Matrix<double>.Build.DenseIdentity(p).ToColumnArrays());

        // Without more rows than columns, or with a column made of others, the turned box is flat.
        if (Estimate.Around(rows, [0], total) is null)
        {
            return plain;
        }

        var turned = Along(rows, covariance.Evd(Symmetricity.Symmetric).EigenVectors.ToColumnArrays());
        return turned.LogVolume < plain.LogVolume ? turned : plain;
    }

    private static Region Along(TiledRows rows, double[][] axes)
    {
        var low = Array.ConvertAll(axes, _ => double.MaxValue);
        var high = Array.ConvertAll(axes, _ => double.MinValue);
        for (var i = 0; i < rows.Count; i++)
        {
            var row = rows.Row(i);
            for (var k = 0; k < axes.Length && rows.Weights?[i] != 0; k++)
            {
                var score = 0.0;
                for (var j = 0; j < row.Length; j++)
                {
                    score += axes[k][j] * row[j];
                }

                low[k] = Math.Min(low[k], score);
                high[k] = Math.Max(high[k], score);
            }
        }

        return new Region(
            low.Zip(high, (a, b) => PortableMath.Log(b - a)).Sum(),
            [.. axes.Select((_, j) => axes.Select((axis, k) => axis[j] * low[k]).Sum())],
            [.. axes.Select((axis, k) => Array.ConvertAll(axis, part => part * (high[k] - low[k])))]
        );
    }
}

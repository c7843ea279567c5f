namespace CnmGrid.Mixtures.Fitting;

/// <summary>
/// Tells a collapsed fit, whose likelihood can be made as high as one likes, from a sound one. No rule depends on
/// units.
/// </summary>
internal sealed class Guard(Cell cell, WorkingData data, double rows)
{
    /// <summary>
    /// A small cluster has collapsed if, in some direction, its variance is under this share of the pooled one.
    /// </summary>
    private const double ThinRatio = 0.001;

    /// <summary>
    /// A cluster is small below this many times p + 1 rows. More distinct rows can form a truly tight cluster.
    /// </summary>
    private const double SmallFactor = 10;

    /// <summary>
    /// A cluster's size is a sum of probabilities, so one of exactly the least rows falls a little short.
    /// </summary>
    private const double RowSlack = 0.1;

    private readonly double _leastRows = cell.Structure.LeastRows(data.Columns) - RowSlack;
    private readonly FamilyRules _family = cell.Rules;
    private readonly bool _uniformRows = cell.Rules.HasUniformRows;
    private readonly ClusterStack _slack = new(1, ClusterStack.MatrixSize(data.Columns, cell.Structure.IsDiagonal));
    private readonly Quad[] _pooled = new Quad[ClusterStack.MatrixSize(data.Columns, cell.Structure.IsDiagonal)];

    /// <summary>The cheap test, for every iteration.</summary>
    [MethodImpl(Jit.Kernel)]
    public bool HasEnoughRows(Moments moments)
    {
        for (var g = 0; g < moments.Clusters; g++)
        {
            if (
                !(
                    moments.Stack[g, Moments.Share] * (_uniformRows ? moments.Stack[g, Moments.GoodShare] : 1) * rows
                    >= _leastRows
                )
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The tests on the covariances: null if all pass. A is thicker than B in every direction when A − B is positive
    /// definite.
    /// </summary>
    /// <param name="good">The share of each cluster's rows that the E-step found good, before any bound on α.</param>
    [MethodImpl(Jit.Kernel)]
    public Outcome? Inspect(Parameters parameters, double[] good)
    {
        // One plain normal is the data's own covariance: there is nothing for it to collapse onto.
        if (data.Columns == 0 || (cell.IsOneNormal && data.All.Observed is null))
        {
            return null;
        }

        if (_family.Inspect(parameters) is { } collapse)
        {
            return collapse;
        }

        var floor = data.Floor.For(parameters.Diagonal);
        for (var entry = 0; entry < floor.Length; entry++)
        {
            _pooled[entry] = Quad.One * floor[entry];
        }

        if (!IsThicker(parameters, good, 1, double.PositiveInfinity))
        {
            return Outcome.BelowRounding;
        }

        // Each cluster is pooled at the covariance of its typical row. Otherwise a shared Σ could collapse onto ties in
        // all the clusters at once, unnoticed, while a huge η covered their other rows.
        Array.Clear(_pooled);
        Span<double> shares = stackalloc double[ClusterStack.Lanes];
        for (var group = 0; group < parameters.Normal.Covariances.Groups; group++)
        {
            for (int lane = 0, g = group * ClusterStack.Lanes; lane < shares.Length; lane++, g++)
            {
                shares[lane] =
                    g < parameters.Clusters
                        ? parameters.Shares[g] * _family.TypicalScale(new Tail(good[g], parameters.TailShapes[g]))
                        : 0;
            }

            SmallMatrices.AddScaled(
                _pooled,
                parameters.Normal.Covariances.Group(group),
                System.Runtime.Intrinsics.Vector256.Create<double>(shares)
            );
        }

        SmallMatrices.SumLanes(_pooled);

        // Judged by the good rows that the cluster has in the whole data set, of which this fit may see a sample.
        return IsThicker(parameters, good, ThinRatio, SmallFactor * (data.Columns + 1) / data.Size)
            ? null
            : Outcome.SmallAndThin;
    }

    [MethodImpl(Jit.Kernel)]
    private bool IsThicker(Parameters parameters, double[] good, double ratio, double belowShare)
    {
        for (int g = 0, loaded = -1; g < parameters.Clusters; g++)
        {
            if (parameters.Shares[g] * good[g] >= belowShare)
            {
                continue;
            }

            if (loaded != g / ClusterStack.Lanes)
            {
                parameters.Normal.Covariances.Group(loaded = g / ClusterStack.Lanes).CopyTo(_slack.Quads);
                SmallMatrices.AddScaled(_slack.Quads, _pooled, Quad.One * -ratio);
                if (!parameters.Diagonal)
                {
                    Cholesky.Factor(_slack.Quads, _slack.Quads, data.Columns);
                }
            }

            if (
                double.IsNaN(
                    SmallMatrices.LogDiagonal(_slack, g % ClusterStack.Lanes, data.Columns, parameters.Diagonal)
                )
            )
            {
                return false;
            }
        }

        return true;
    }
}

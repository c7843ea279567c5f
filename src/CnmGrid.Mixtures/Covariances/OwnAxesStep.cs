namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// EEV and VEV: each cluster's axes are its scatter's eigenvectors, and the clusters share a shape in order of size.
/// </summary>
internal sealed class OwnAxesStep : CovarianceStep
{
    /// <summary>
    /// Jacobi's method settles in about ten sweeps. The limit only stops a matrix that is not finite.
    /// </summary>
    private const int MostSweeps = 30;

    /// <summary>Sweeps converge quadratically and go on in the next iteration, so one this small is the last.</summary>
    private const double SettledSweep = 0.02;

    private readonly int _p;
    private readonly VolumeAndShape _rule;
    private readonly ClusterStack _axes;
    private readonly ClusterStack _keptAxes;
    private readonly ClusterStack _ranked;
    private readonly ClusterStack _variances;
    private readonly ClusterStack _projected;
    private readonly ClusterStack _scratch;

    /// <summary>For each cluster, its axes from the shortest to the longest.</summary>
    private readonly int[] _order;

    public OwnAxesStep(Structure structure, int clusters, int p)
    {
        _p = p;
        _rule = new VolumeAndShape(structure, clusters, p);
        _scratch = new ClusterStack(1, (p * p) + p);
        _axes = new(clusters, p * p);
        _keptAxes = new(clusters, p * p);
        _projected = new(1, p * p);
        _ranked = new(clusters, p);
        _variances = new(clusters, p);
        _order = new int[clusters * p];
        SetIdentity(_keptAxes, p);
    }

    public override void Keep()
    {
        _keptAxes.CopyFrom(_axes);
        _rule.Keep();
    }

    [MethodImpl(Jit.Kernel)]
    public override void Update(Moments moments, ClusterStack covariances)
    {
        var p = _p;
        _axes.CopyFrom(_keptAxes);
        for (var group = 0; group < _axes.Groups; group++)
        {
            SmallMatrices.Project(moments.Scatter(group), _axes.Group(group), _projected.Quads, _scratch.Quads, p);

            // Sweeps converge quadratically: one that met little leaves next to nothing.
            for (
                var sweep = 0;
                sweep < MostSweeps && PlaneRotations.SweepOwn(_projected.Quads, _axes.Group(group), p) > SettledSweep;
                sweep++
            ) { }

            for (var j = 0; j < p; j++)
            {
                _variances.Group(group)[j] = _projected.Quads[(j * p) + j];
            }
        }

        for (var g = 0; g < _ranked.Clusters; g++)
        {
            Rank(g);
        }

        _rule.Apply(_ranked, moments);
        for (var g = 0; g < _ranked.Clusters; g++)
        {
            for (var j = 0; j < p; j++)
            {
                _variances[g, _order[(g * p) + j]] = _ranked[g, j];
            }
        }

        for (var group = 0; group < _axes.Groups; group++)
        {
            SmallMatrices.Compose(
                _axes.Group(group),
                _variances.Group(group),
                covariances.Group(group),
                _scratch.Quads,
                p
            );
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Rank(int g)
    {
        var order = _order.AsSpan(g * _p, _p);
        for (var j = 0; j < order.Length; j++)
        {
            var place = j;
            var spread = _variances[g, j];
            for (; place > 0 && _ranked[g, place - 1] > spread; place--)
            {
                _ranked[g, place] = _ranked[g, place - 1];
                order[place] = order[place - 1];
            }

            _ranked[g, place] = spread;
            order[place] = j;
        }
    }
}

namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// EVE and VVE: alternates between the variances along shared axes and plane rotations of those axes.
/// </summary>
internal sealed class CommonAxesStep : CovarianceStep
{
    /// <summary>
    /// Jacobi's method settles in about ten sweeps. The limit only stops a matrix that is not finite.
    /// </summary>
    private const int MostSweeps = 30;

    /// <summary>The first axes are found this closely, since later iterations only refine them.</summary>
    private const double SettledSweep = 1e-6;

    private readonly int _p;
    private readonly VolumeAndShape _rule;
    private readonly ClusterStack _axes;
    private readonly ClusterStack _keptAxes;
    private readonly ClusterStack _projected;
    private readonly ClusterStack _variances;
    private readonly ClusterStack _weights;
    private readonly ClusterStack _scratch;
    private bool _primed;

    public CommonAxesStep(Structure structure, int clusters, int p)
    {
        _p = p;
        _rule = new VolumeAndShape(structure, clusters, p);
        _scratch = new ClusterStack(1, (p * p) + p);
        _axes = new(1, p * p);
        _keptAxes = new(1, p * p);
        _projected = new(clusters, p * p);
        _variances = new(clusters, p);
        _weights = new(clusters, p);
        SetIdentity(_keptAxes, p);
    }

    /// <summary>A parent with shared axes gives them back as the eigenvectors of its pooled covariance.</summary>
    public override void Prime(Parameters parent)
    {
        _primed = true;
        if (parent.Diagonal)
        {
            return;
        }

        var pooled = new Quad[parent.Normal.Covariances.Entries];
        for (var g = 0; g < parent.Clusters; g++)
        {
            for (var entry = 0; entry < pooled.Length; entry++)
            {
                pooled[entry] += Quad.One * (parent.Shares[g] * parent.Normal.Covariances[g, entry]);
            }
        }

        StartFromEigenvectors(pooled);
    }

    public override void Keep() => _keptAxes.CopyFrom(_axes);

    [MethodImpl(Jit.Kernel)]
    public override void Update(Moments moments, ClusterStack covariances)
    {
        if (!_primed)
        {
            var pooled = covariances.Group(0);
            pooled.Clear();
            for (var group = 0; group < covariances.Groups; group++)
            {
                SmallMatrices.AddScaled(pooled, moments.Scatter(group), moments.Stack.Group(group)[Moments.Share]);
            }

            SmallMatrices.SumLanes(pooled);
            StartFromEigenvectors(pooled);
            _primed = true;
        }

        _axes.CopyFrom(_keptAxes);
        for (var group = 0; group < covariances.Groups; group++)
        {
            SmallMatrices.Project(moments.Scatter(group), _axes.Quads, _projected.Group(group), _scratch.Quads, _p);
        }

        FitVariances(moments);

        // One sweep an iteration is enough: a second saves fewer iterations than it costs.
        PlaneRotations.SweepCommon(_projected, _weights, _axes.Quads, _p);
        FitVariances(moments);
        for (var group = 0; group < covariances.Groups; group++)
        {
            SmallMatrices.Compose(_axes.Quads, _variances.Group(group), covariances.Group(group), _scratch.Quads, _p);
        }
    }

    private void StartFromEigenvectors(ReadOnlySpan<Quad> matrix)
    {
        SmallMatrices.Project(matrix, _keptAxes.Quads, _projected.Group(0), _scratch.Quads, _p);
        for (
            var sweep = 0;
            sweep < MostSweeps && PlaneRotations.SweepOwn(_projected.Group(0), _keptAxes.Quads, _p) > SettledSweep;
            sweep++
        ) { }
    }

    [MethodImpl(Jit.Kernel)]
    private void FitVariances(Moments moments)
    {
        for (var group = 0; group < _variances.Groups; group++)
        {
            Span<Quad> variances = _variances.Group(group);
            Span<Quad> projected = _projected.Group(group);
            for (var j = 0; j < variances.Length; j++)
            {
                variances[j] = projected[(j * _p) + j];
            }
        }

        _rule.Apply(_variances, moments);
        for (var group = 0; group < _variances.Groups; group++)
        {
            Span<Quad> variances = _variances.Group(group);
            Span<Quad> weights = _weights.Group(group);
            var share = moments.Stack.Group(group)[Moments.Share];
            for (var j = 0; j < variances.Length; j++)
            {
                weights[j] = share / variances[j];
            }
        }
    }
}

namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// EEE, VEE, EVV and VVV: shape and orientation are shared together or free together, so no axes are needed.
/// </summary>
internal sealed class MatrixStep(Structure structure, int clusters, int p) : CovarianceStep
{
    /// <summary>
    /// Of fitting the volumes and the common matrix in turn. Each raises the likelihood, so stopping early is safe.
    /// </summary>
    private const int MostRounds = 50;

    /// <summary>A round costs a factorisation, and the next iteration carries on from this one.</summary>
    private const double SettledChange = 1e-4;

    private readonly bool _equalVolumes = structure.Volume == Freedom.Equal;
    private readonly bool _equalShapes = structure.Shape == Freedom.Equal;
    private readonly ClusterStack _volumes = new(clusters, 1);
    private readonly ClusterStack _kept = new(clusters, 1);
    private readonly Quad[] _common = new Quad[structure.Shape == Freedom.Equal ? ClusterStack.At(p, 0) : 0];
    private readonly Quad[] _weights = new Quad[structure == Structure.VEE ? ClusterStack.At(p, 0) : 0];

    public override void Keep() => _kept.CopyFrom(_volumes);

    [MethodImpl(Jit.Kernel)]
    public override void Update(Moments moments, ClusterStack covariances)
    {
        Array.Fill(_volumes.Values, 1);
        if (_equalShapes)
        {
            FitCommonMatrix(moments, scratch: covariances.Group(0));
        }
        else if (_equalVolumes)
        {
            EqualiseVolumes(moments, scratch: covariances);
        }

        for (var group = 0; group < covariances.Groups; group++)
        {
            SmallMatrices.Scale(
                covariances.Group(group),
                _equalShapes ? _common : moments.Scatter(group),
                _volumes.Quads[group]
            );
        }
    }

    /// <summary>
    /// Alternates between the shared matrix and the volumes, as <see cref="VolumeAndShape"/> does along fixed axes.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private void FitCommonMatrix(Moments moments, Span<Quad> scratch)
    {
        if (_kept[0, 0] > 0)
        {
            _volumes.CopyFrom(_kept);
        }

        var change = 1.0;
        for (var round = 0; round < MostRounds && change > SettledChange; round++)
        {
            Array.Clear(_common);
            for (var group = 0; group < _volumes.Groups; group++)
            {
                SmallMatrices.AddScaled(
                    _common,
                    moments.Scatter(group),
                    moments.Stack.Group(group)[Moments.Share] / _volumes.Quads[group]
                );
            }

            SmallMatrices.SumLanes(_common);
            if (_equalVolumes)
            {
                return;
            }

            Cholesky.Factor(_common, scratch, p);
            Cholesky.Invert(scratch, p);
            SmallMatrices.TraceWeights(scratch, _weights, p);
            change = 0;
            for (var group = 0; group < _volumes.Groups; group++)
            {
                var volume = SmallMatrices.Dot(_weights, moments.Scatter(group)) / p;
                var moved = (volume / _volumes.Quads[group]) - Quad.One;
                change += Math.Sqrt(SmallMatrices.Sum(moved * moved * moments.Stack.Group(group)[Moments.Share]));
                _volumes.Quads[group] = volume;
            }
        }
    }

    /// <summary>Leaves in the volumes the factor that brings each cluster's |S|^(1/p) to their weighted mean.</summary>
    [MethodImpl(Jit.Kernel)]
    private void EqualiseVolumes(Moments moments, ClusterStack scratch)
    {
        for (var group = 0; group < scratch.Groups; group++)
        {
            Cholesky.Factor(moments.Scatter(group), scratch.Group(group), p);
        }

        var pooled = 0.0;
        for (var g = 0; g < clusters; g++)
        {
            _volumes[g, 0] = PortableMath.Exp(-2 * SmallMatrices.LogDiagonal(scratch, g, p, diagonal: false) / p);
            pooled += moments.Stack[g, Moments.Share] * _volumes[g, 0];
        }

        for (var g = 0; g < clusters; g++)
        {
            _volumes[g, 0] = pooled / _volumes[g, 0];
        }
    }
}

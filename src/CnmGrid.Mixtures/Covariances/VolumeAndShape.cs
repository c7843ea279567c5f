namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// Given the axes, turns each cluster's spread along them into the best variances that the first two letters allow.
/// </summary>
internal sealed class VolumeAndShape(Structure structure, int clusters, int p)
{
    /// <summary>
    /// Of fitting the volumes and the common shape in turn. Each raises the likelihood, so stopping early is safe.
    /// </summary>
    private const int MostRounds = 50;

    /// <summary>A round is cheap, so the volumes are settled closely.</summary>
    private const double SettledChange = 1e-6;

    private readonly Freedom _volume = structure.Volume;
    private readonly Freedom _shape = structure.Shape;
    private readonly double[] _kept = [.. Enumerable.Repeat(1.0, clusters)];
    private readonly double[] _volumes = new double[clusters];
    private readonly double[] _common = new double[p];

    public void Keep() => _volumes.CopyTo(_kept, 0);

    /// <summary>Replaces the spreads, p per cluster, with the variances.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Apply(ClusterStack spreads, Moments moments)
    {
        if (_shape == Freedom.Equal)
        {
            FitCommonShape(spreads, moments);
            return;
        }

        // A sphere's volume is the arithmetic mean of its spreads; a free shape's is their geometric mean.
        var pooled = 0.0;
        for (var g = 0; g < clusters && (_shape, _volume) != (Freedom.Variable, Freedom.Variable); g++)
        {
            var sum = 0.0;
            for (var j = 0; j < p; j++)
            {
                sum += spreads[g, j];
            }

            _volumes[g] =
                _shape == Freedom.Identity
                    ? sum / p
                    : PortableMath.Exp(SmallMatrices.LogDiagonal(spreads, g, p, diagonal: true) / p);
            pooled += moments.Stack[g, Moments.Share] * _volumes[g];
        }

        for (var g = 0; g < clusters && (_shape, _volume) != (Freedom.Variable, Freedom.Variable); g++)
        {
            var volume = _volume == Freedom.Equal ? pooled : _volumes[g];
            var scale = volume / _volumes[g];
            for (var j = 0; j < p; j++)
            {
                spreads[g, j] = _shape == Freedom.Identity ? volume : spreads[g, j] * scale;
            }
        }
    }

    /// <summary>
    /// Alternates between the shared shape and the volumes. Each is exact given the other, and the maximum is unique.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private void FitCommonShape(ClusterStack spreads, Moments moments)
    {
        _kept.CopyTo(_volumes, 0);
        var change = 1.0;
        for (var round = 0; round < MostRounds && change > SettledChange; round++)
        {
            Array.Clear(_common);
            for (var g = 0; g < clusters; g++)
            {
                var weight = moments.Stack[g, Moments.Share] / _volumes[g];
                for (var j = 0; j < p; j++)
                {
                    _common[j] += weight * spreads[g, j];
                }
            }

            change = 0;
            for (var g = 0; g < clusters && _volume == Freedom.Variable; g++)
            {
                var sum = 0.0;
                for (var j = 0; j < p; j++)
                {
                    sum += spreads[g, j] / _common[j];
                }

                change = Math.Max(change, Math.Abs((sum / p / _volumes[g]) - 1));
                _volumes[g] = sum / p;
            }
        }

        for (var g = 0; g < clusters; g++)
        {
            for (var j = 0; j < p; j++)
            {
                spreads[g, j] = _volumes[g] * _common[j];
            }
        }
    }
}

namespace CnmGrid.Mixtures.Starts;

/// <summary>What a <see cref="Descent"/> takes its parts to look like.</summary>
internal interface IPartShape
{
    /// <summary>The pair that costs least is joined first.</summary>
    double Cost(Part a, Part b);

    /// <summary>Each part's covariance, with the logarithm of its determinant.</summary>
    IEnumerable<(double[] Covariance, double LogDeterminant)> Of(List<Part> parts);
}

/// <summary>Blobs that share one diagonal covariance.</summary>
internal sealed class Blobs(WorkingData data) : IPartShape
{
    private readonly double[] _scale = Array.ConvertAll(data.Spreads, spread => 1 / (spread * spread));

    public double Cost(Part a, Part b) => a.Growth(b, _scale);

    /// <summary>None if the parts are narrower than a column's step, and so only follow its ties.</summary>
    public IEnumerable<(double[], double)> Of(List<Part> parts)
    {
        var mass = parts.Sum(part => part.Mass);
        double[] variances = [.. data.Steps.Select((_, j) => parts.Sum(part => part.Scatter[j]) / mass)];
        return variances.Zip(data.Steps).All(column => column.First > column.Second * column.Second / 4)
            ? Enumerable.Repeat((variances, variances.Sum(PortableMath.Log)), parts.Count)
            : [];
    }
}

/// <summary>Tiles that each have a covariance of their own. They join along a thin curve, and not across to the next.</summary>
internal sealed class Tiles : IPartShape
{
    /// <summary>Each tile has one further row with the fine parts' variances, so that a few rows are never flat.</summary>
    private readonly double[] _prior;

    /// <summary>And none is narrower than a column's step.</summary>
    private readonly double[] _floor;

    public Tiles(WorkingData data, List<Part> fine)
    {
        var mass = fine.Sum(part => part.Mass);
        _prior = [.. data.Steps.Select((_, j) => fine.Sum(part => part.Scatter[ClusterStack.At(j, j)]) / mass)];
        _floor = Array.ConvertAll(data.Steps, step => step * step / 4);
    }

    /// <summary>Twice the log-likelihood that joining them loses.</summary>
    public double Cost(Part a, Part b)
    {
        Span<double> both = stackalloc double[a.Scatter.Length];
        a.ScatterWith(b, both);
        return Loss(both, a.Mass + b.Mass) - Loss(a.Scatter, a.Mass) - Loss(b.Scatter, b.Mass);
    }

    public IEnumerable<(double[], double)> Of(List<Part> parts) =>
        parts.Select(part =>
        {
            var covariance = new double[part.Scatter.Length];
            Fill(covariance, part.Scatter, part.Mass);
            return (covariance, LogDeterminant([.. covariance]));
        });

    private double Loss(ReadOnlySpan<double> scatter, double mass)
    {
        Span<double> covariance = stackalloc double[scatter.Length];
        Fill(covariance, scatter, mass);
        return mass * (LogDeterminant(covariance) - (2 * PortableMath.Log(mass)));
    }

    private void Fill(Span<double> covariance, ReadOnlySpan<double> scatter, double mass)
    {
        for (var entry = 0; entry < scatter.Length; entry++)
        {
            covariance[entry] = scatter[entry] / mass;
        }

        for (var j = 0; j < _prior.Length; j++)
        {
            covariance[ClusterStack.At(j, j)] += (_prior[j] / mass) + _floor[j];
        }
    }

    /// <summary>By elimination, which overwrites the matrix.</summary>
    private double LogDeterminant(Span<double> matrix)
    {
        var product = 1.0;
        for (var pivot = 0; pivot < _prior.Length; pivot++)
        {
            product *= matrix[ClusterStack.At(pivot, pivot)];
            for (var j = pivot + 1; j < _prior.Length; j++)
            {
                var factor = matrix[ClusterStack.At(j, pivot)] / matrix[ClusterStack.At(pivot, pivot)];
                for (var k = pivot + 1; k <= j; k++)
                {
                    matrix[ClusterStack.At(j, k)] -= factor * matrix[ClusterStack.At(k, pivot)];
                }
            }
        }

        return PortableMath.Log(product);
    }
}

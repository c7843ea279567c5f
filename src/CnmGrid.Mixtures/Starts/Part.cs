namespace CnmGrid.Mixtures.Starts;

/// <summary>Some rows, by their mean and their scatter about it.</summary>
/// <param name="isDiagonal">Whether to leave out the products of different columns.</param>
internal sealed class Part(double[] mean, double mass, bool isDiagonal)
{
    public double[] Mean => mean;

    public double Mass { get; private set; } = mass;

    /// <summary>The sums of the products of its rows' offsets: the diagonal, or the lower triangle by rows.</summary>
    public double[] Scatter { get; } = new double[ClusterStack.MatrixSize(mean.Length, isDiagonal)];

    /// <summary>Ward's measure: how much the scatter would grow, in all columns together.</summary>
    public double Growth(Part other, double[] scale)
    {
        var sum = 0.0;
        for (var j = 0; j < mean.Length; j++)
        {
            sum += (mean[j] - other.Mean[j]) * (mean[j] - other.Mean[j]) * scale[j];
        }

        return sum * Mass * other.Mass / (Mass + other.Mass);
    }

    /// <summary>Writes the scatter of both parts' rows.</summary>
    public void ScatterWith(Part other, Span<double> both)
    {
        var pull = Mass * other.Mass / (Mass + other.Mass);
        for (int j = 0, entry = 0; j < mean.Length; j++)
        {
            for (var k = isDiagonal ? j : 0; k <= j; k++, entry++)
            {
                both[entry] =
                    Scatter[entry]
                    + other.Scatter[entry]
                    + (pull * (other.Mean[j] - mean[j]) * (other.Mean[k] - mean[k]));
            }
        }
    }

    public void Take(Part other)
    {
        ScatterWith(other, Scatter);
        Mass += other.Mass;
        for (var j = 0; j < mean.Length; j++)
        {
            mean[j] += (other.Mean[j] - mean[j]) * other.Mass / Mass;
        }
    }
}

namespace CnmGrid.Mixtures.Models;

/// <summary>
/// A component's categories and angles, which are independent within it. Its rows hold only their values.
/// </summary>
internal sealed class ColumnLaws(Component component)
{
    /// <summary>Chernoff's bound holds for each of these, and is near its least at one of them.</summary>
    private static readonly double[] Tilts = [0.3, 0.5, 0.7, 0.85, 0.95, 1];

    public ColumnLaw[] Laws { get; } =
    [
        .. component.Shares?.Select(shares => new LevelLaw(shares)) ?? [],
        .. component.Angles?.Select(fit => new AngleLaw(fit)) ?? [],
    ];

    private double[][] LogMasses =>
        field ??= Array.ConvertAll(Laws, law => Array.ConvertAll(Tilts, tilt => law.LogMass(1 - tilt)));

    private double[] Peaks => field ??= Array.ConvertAll(Laws, law => law.LogDensity(law.Mode));

    private double[] Means => field ??= Array.ConvertAll(Laws, law => law.MeanLogDensity);

    /// <summary>A component with these laws, which are in the order of their columns.</summary>
    public static Component AddTo(Component plain, IReadOnlyList<ColumnLaw> laws) =>
        plain with
        {
            Shares = laws.OfType<LevelLaw>().Select(law => law.Shares).ToArray() is [_, ..] shares ? shares : null,
            Angles = laws.OfType<AngleLaw>().Select(law => law.Fit).ToArray() is [_, ..] angles ? angles : null,
        };

    /// <summary>Over the values that the row has.</summary>
    public double LogDensity(ReadOnlySpan<double> row)
    {
        var sum = 0.0;
        for (var j = 0; j < row.Length; j++)
        {
            sum += double.IsNaN(row[j]) ? 0 : Laws[j].LogDensity(row[j]);
        }

        return sum;
    }

    /// <summary>The same, with a usual value in each gap, so that rows with and without gaps compare.</summary>
    public double FilledLogDensity(ReadOnlySpan<double> row)
    {
        var sum = 0.0;
        for (var j = 0; j < row.Length; j++)
        {
            sum += double.IsNaN(row[j]) ? Means[j] : Laws[j].LogDensity(row[j]);
        }

        return sum;
    }

    /// <summary>What one value adds to a row's δ: twice its log odds against the likeliest value.</summary>
    public double Strain(int column, double value) =>
        double.IsNaN(value) ? 0 : 2 * (Peaks[column] - Laws[column].LogDensity(value));

    /// <summary>
    /// The logarithm of a bound on the chance that a row of the component is as unlikely as this one.
    /// </summary>
    public double LogChance(ReadOnlySpan<double> row)
    {
        var logDensity = LogDensity(row);
        var least = 0.0;
        for (var t = 0; t < Tilts.Length; t++)
        {
            var bound = Tilts[t] * logDensity;
            for (var j = 0; j < row.Length; j++)
            {
                bound += double.IsNaN(row[j]) ? 0 : LogMasses[j][t];
            }

            least = Math.Min(least, bound);
        }

        return least;
    }
}

using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Harness;

/// <summary>
/// Tables like those of real classes. The classes overlap in a few hidden traits, which the columns measure roughly.
/// </summary>
internal static class Classes
{
    public static Simulated Draw(long seed)
    {
        var random = new RandomStream(seed);
        var (rows, columns, traits) = (120 + random.Next(721), 4 + random.Next(11), 2 + random.Next(4));
        var apart = 1.2 + (1.6 * random.NextDouble());
        var classes = Enumerable.Range(0, 2 + random.Next(6)).Select(_ => Class(random, traits, apart)).ToArray();
        var shares = Array.ConvertAll(classes, _ => random.NextGamma(3));
        int[] truth = [.. Enumerable.Range(0, rows).Select(_ => random.Choose(shares))];
        var hidden = Array.ConvertAll(truth, g => classes[g]());
        return new Simulated(Measured(random, hidden, columns), truth);
    }

    /// <summary>The rows of a table whose columns measure these hidden traits.</summary>
    public static double[][] Measured(RandomStream random, double[][] hidden, int columns)
    {
        var measured = Enumerable.Range(0, columns).Select(_ => Column(random, hidden)).ToArray();
        return [.. hidden.Select((_, i) => Array.ConvertAll(measured, column => column[i]))];
    }

    /// <summary>Draws the traits of a class that has spreads and tails of its own.</summary>
    public static Func<double[]> Class(RandomStream random, int traits, double apart)
    {
        double[] centre = [.. Enumerable.Range(0, traits).Select(_ => apart * random.NextNormal())];
        var spreads = Array.ConvertAll(centre, _ => PortableMath.Exp(0.3 * random.NextNormal()));
        var halfDegrees = 2 + (10 * random.NextDouble());
        return () =>
        {
            var size = Math.Sqrt(halfDegrees / random.NextGamma(halfDegrees));
            return [.. centre.Zip(spreads, (at, spread) => at + (size * spread * random.NextNormal()))];
        };
    }

    /// <summary>A noisy blend of the traits. It may be idle, bent, skewed or rounded.</summary>
    private static double[] Column(RandomStream random, double[][] hidden)
    {
        bool Chance(double share) => random.NextDouble() < share;
        var isIdle = Chance(0.12);
        var loadings = Array.ConvertAll(hidden[0], _ => isIdle ? 0 : random.NextNormal());
        var noise = 0.3 + (0.9 * random.NextDouble());
        var values = Array.ConvertAll(hidden, traits =>
            traits.Zip(loadings, (trait, loading) => trait * loading).Sum() + (noise * random.NextNormal())
        );
        var mean = values.Average();
        var deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        var bend = Chance(0.25) ? 0.15 * random.NextNormal() : 0;
        var skew = Chance(0.4) ? 0.3 + (0.6 * random.NextDouble()) : 0;
        var step = Chance(0.3) ? 0.1 + (0.3 * random.NextDouble()) : 0;
        return Array.ConvertAll(values, value =>
        {
            var standard = (value - mean) / deviation;
            var bent = standard + (bend * standard * standard);
            var skewed = skew > 0 ? PortableMath.Exp(skew * bent) / skew : bent + 10;
            return step > 0 ? step * Math.Round(skewed / step) : skewed;
        });
    }
}

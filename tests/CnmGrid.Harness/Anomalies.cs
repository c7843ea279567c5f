using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Harness;

/// <summary>Tables of <see cref="Classes"/> in which some rows are strange, mostly 2% to 10%. Their truth is −1.</summary>
internal static class Anomalies
{
    public static readonly Dictionary<string, Func<long, Simulated>> Kinds = new()
    {
        ["a rare class"] = seed => Draw(seed, strange: people => people.NewClass()),
        ["strays, each of another class"] = seed => Draw(seed, strange: people => () => people.NewClass()()),
        ["rows far out in their class"] = seed => Draw(seed, strange: people => people.FarOut),
        ["columns from another row"] = seed => Draw(seed, spoil: MixUp),
        ["one value off"] = seed => Draw(seed, spoil: Shift),
        ["a distinct rare class"] = seed => Draw(seed, strange: people => people.DistinctClass()),
        ["a distinct rare class, in a short table"] = seed =>
            Draw(seed, strange: people => people.DistinctClass(), mostRows: 300),
        ["many rows far out"] = seed => Draw(seed, strange: people => people.FarOut, mostShare: 0.4),
    };

    /// <param name="strange">Draws an anomaly's hidden traits. By default they are usual.</param>
    /// <param name="spoil">Changes an anomaly's values, given the usual rows.</param>
    /// <param name="mostShare">Of the anomalies. The least is a fifth of it.</param>
    private static Simulated Draw(
        long seed,
        Func<Population, Func<double[]>>? strange = null,
        Action<double[], double[][], RandomStream>? spoil = null,
        int mostRows = 1800,
        double mostShare = 0.1
    )
    {
        var random = new RandomStream(seed);
        var (count, columns) = (Math.Max(100, mostRows / 9) + random.Next((mostRows * 8 / 9) + 1), 5 + random.Next(28));
        var people = new Population(random, traits: 2 + random.Next(Math.Min(columns - 2, 16)));
        var anomalies = (int)(count * mostShare * (0.2 + (0.8 * random.NextDouble())));
        var anomaly = strange?.Invoke(people) ?? people.Usual;
        int[] truth = [.. Enumerable.Range(0, count).Select(i => i < anomalies ? -1 : 0)];
        var hidden = Array.ConvertAll(truth, group => group < 0 ? anomaly() : people.Usual());
        var rows = Classes.Measured(random, hidden, columns);
        foreach (var row in rows[..anomalies])
        {
            spoil?.Invoke(row, rows[anomalies..], random);
        }

        return new Simulated(rows, truth);
    }

    private static void MixUp(double[] row, double[][] usual, RandomStream random)
    {
        var other = usual[random.Next(usual.Length)];
        for (var j = random.Next(2); j < row.Length; j += 2)
        {
            row[j] = other[j];
        }
    }

    private static void Shift(double[] row, double[][] usual, RandomStream random)
    {
        var j = random.Next(row.Length);
        var mean = usual.Average(other => other[j]);
        row[j] += 3 * Math.Sqrt(usual.Average(other => (other[j] - mean) * (other[j] - mean)));
    }

    /// <summary>The hidden traits of one to eight usual classes, and of the rows that are not theirs.</summary>
    private sealed class Population
    {
        private readonly RandomStream _random;
        private readonly int _traits;
        private readonly double _apart;
        private readonly Func<double[]>[] _classes;
        private readonly double[] _shares;

        public Population(RandomStream random, int traits)
        {
            (_random, _traits) = (random, traits);
            _apart = (1.5 + (2.5 * random.NextDouble())) / Math.Sqrt(traits / 2.0);
            _classes = [.. Enumerable.Range(0, 1 + random.Next(8)).Select(_ => NewClass())];
            _shares = Array.ConvertAll(_classes, _ => random.NextGamma(3));
        }

        public Func<double[]> NewClass() => Classes.Class(_random, _traits, _apart);

        public Func<double[]> DistinctClass()
        {
            var draw = Classes.Class(_random, _traits, 2.5 * _apart);
            return () => Array.ConvertAll(draw(), trait => 0.7 * trait);
        }

        public double[] Usual() => _classes[_random.Choose(_shares)]();

        public double[] FarOut() => Array.ConvertAll(Usual(), trait => trait + (1.7 * _random.NextNormal()));
    }
}

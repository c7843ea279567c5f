namespace CnmGrid.Mixtures.Numerics;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014). Unlike <see cref="Random"/>, its sequence cannot change with .NET.
/// </summary>
internal sealed class RandomStream
{
    private const ulong Step = 0x9E3779B97F4A7C15;

    private ulong _state;

    /// <param name="key">The seed, and whatever else tells this stream from its siblings.</param>
    public RandomStream(params ReadOnlySpan<long> key)
    {
        foreach (var part in key)
        {
            _state ^= (ulong)part;
            _state = Next();
        }
    }

    /// <summary>What a stream of seed 1 gives at its turn of this number, from 1, without the draws before it.</summary>
    public static double Lot(long turn) => Uniform(Mix(Mix(1 + Step) + ((ulong)turn * Step)));

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => Uniform(Next());

    public int Next(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);

    /// <summary>A point that is uniform between two corners.</summary>
    public double[] Between(IReadOnlyList<double> lower, IReadOnlyList<double> upper) =>
        [.. lower.Zip(upper, (low, high) => low + ((high - low) * NextDouble()))];

    /// <summary>Standard normal, by the polar method.</summary>
    public double NextNormal()
    {
        while (true)
        {
            double x = (2 * NextDouble()) - 1;
            double y = (2 * NextDouble()) - 1;
            double square = (x * x) + (y * y);
            if (square is > 0 and < 1)
            {
                return x * Math.Sqrt(-2 * PortableMath.Log(square) / square);
            }
        }
    }

    /// <summary>Standard normal between two ends, which may be infinite, by rejection (Robert, 1995).</summary>
    public double NextNormal(double low, double high)
    {
        if (high < 0)
        {
            return -NextNormal(-high, -low);
        }

        var nearest = Math.Max(low, 0);
        var isNarrow = low < 0 ? high - low < 2.5 : (high - low) * (high + low) < 3;
        var rate = (nearest + Math.Sqrt((nearest * nearest) + 4)) / 2;
        while (true)
        {
            double value;
            double logChance = 0;
            if (isNarrow)
            {
                value = low + ((high - low) * NextDouble());
                logChance = 0.5 * (nearest - value) * (nearest + value);
            }
            else if (low < 0)
            {
                value = NextNormal();
            }
            else
            {
                value = low - (PortableMath.Log(1 - NextDouble()) / rate);
                logChance = -0.5 * (value - rate) * (value - rate);
            }

            if (value >= low && value <= high && NextDouble() < PortableMath.Exp(logChance))
            {
                return value;
            }
        }
    }

    /// <summary>A von Mises angle about 0 as a share of a turn, by rejection from a normal or a uniform.</summary>
    public double NextTurn(double concentration)
    {
        // Within half a turn, cos θ − 1 lies below −2θ² / π².
        var deviation = concentration > 1 ? 0.25 / Math.Sqrt(concentration) : double.PositiveInfinity;
        while (true)
        {
            var turn = concentration > 1 ? deviation * NextNormal() : NextDouble() - 0.5;
            var logChance =
                (concentration * (Turns.Point(turn).Cos - 1)) + (0.5 * turn * turn / (deviation * deviation));
            if (Math.Abs(turn) <= 0.5 && NextDouble() < PortableMath.Exp(logChance))
            {
                return turn;
            }
        }
    }

    /// <summary>Gamma with unit scale, by the method of Marsaglia and Tsang (2000).</summary>
    public double NextGamma(double shape)
    {
        if (shape < 1)
        {
            return NextGamma(shape + 1) * PortableMath.Exp(PortableMath.Log(1 - NextDouble()) / shape);
        }

        for (var d = shape - (1.0 / 3); ; )
        {
            var x = NextNormal();
            var root = 1 + (x / Math.Sqrt(9 * d));
            var v = root * root * root;
            if (v > 0 && PortableMath.Log(1 - NextDouble()) < (0.5 * x * x) + (d * (1 - v + PortableMath.Log(v))))
            {
                return d * v;
            }
        }
    }

    /// <summary>An index, with probability in proportion to its weight.</summary>
    public int Choose(ReadOnlySpan<double> weights)
    {
        var total = 0.0;
        foreach (var weight in weights)
        {
            total += weight;
        }

        var index = 0;
        var rest = NextDouble() * total;
        while (index < weights.Length - 1 && (rest -= weights[index]) >= 0)
        {
            index++;
        }

        return index;
    }

    /// <summary><paramref name="count"/> different numbers below <paramref name="total"/>, in rising order.</summary>
    public int[] Subset(int count, int total)
    {
        var chosen = new int[count];
        for (int i = 0, found = 0; found < count; i++)
        {
            if (Next(total - i) < count - found)
            {
                chosen[found++] = i;
            }
        }

        return chosen;
    }

    private ulong Next() => Mix(_state += Step);

    private static double Uniform(ulong bits) => (bits >> 11) * (1.0 / (1L << 53));

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}

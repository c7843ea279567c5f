namespace CnmGrid.Mixtures.Data;

/// <summary>A column's distinct values in rising order, each with the weight of the rows that have it.</summary>
internal sealed record ValueCounts(double[] Values, double[] Counts)
{
    public double Total { get; } = Counts.Sum();

    public static ValueCounts Of(DataSet data, int column) =>
        Of(data.Column(column).ToArray(), data.Weights?.ToArray());

    /// <summary>Gaps, and values with no weight, are passed over. It reorders the arrays that it is given.</summary>
    public static ValueCounts Of(double[] values, double[]? weights)
    {
        var present = 0;
        for (var i = 0; i < values.Length; i++)
        {
            values[present] = values[i];
            weights?[present] = weights[i];
            present += double.IsNaN(values[i]) || weights?[i] == 0 ? 0 : 1;
        }

        Sorting.Sort(values, weights, present);
        var distinct = new List<double>(present);
        var counts = new List<double>(present);
        for (var i = 0; i < present; i++)
        {
            if (distinct.Count == 0 || distinct[^1] != values[i])
            {
                distinct.Add(values[i]);
                counts.Add(0);
            }

            counts[^1] += weights?[i] ?? 1;
        }

        return new ValueCounts([.. distinct], [.. counts]);
    }

    /// <summary>The least value with more than this weight at or below it.</summary>
    public double Beyond(double weight)
    {
        var index = 0;
        for (var passed = Counts[0]; passed <= weight && index < Values.Length - 1; passed += Counts[index])
        {
            index++;
        }

        return Values[index];
    }

    /// <summary>The column's ends, without a handful of values beyond a gap as wide as the range of the rest.</summary>
    /// <param name="leastRows">This many rows are more than a handful.</param>
    /// <param name="leastGap">A gap must be wider than this too.</param>
    public (double Low, double High) InnerRange(double leastRows, double leastGap)
    {
        int EndsThatMayGo(IEnumerable<double> counts)
        {
            var passed = 0.0;
            return counts
                .TakeWhile(count => (passed += count) < Math.Min(leastRows, ClusterSize.ErrorShare * Total + 1))
                .Count();
        }

        // The other side's far values must not widen the range that a gap is measured by.
        var innerLow = EndsThatMayGo(Counts);
        var innerHigh = Values.Length - 1 - EndsThatMayGo(Enumerable.Reverse(Counts));
        if (innerLow >= innerHigh)
        {
            return (Values[0], Values[^1]);
        }

        bool IsNear(int below, double range) => Values[below + 1] - Values[below] <= Math.Max(range, leastGap);
        var high = innerHigh;
        while (high < Values.Length - 1 && IsNear(high, Values[high] - Values[innerLow]))
        {
            high++;
        }

        var low = innerLow;
        while (low > 0 && IsNear(low - 1, Values[innerHigh] - Values[low]))
        {
            low--;
        }

        return (Values[low], Values[high]);
    }
}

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
}

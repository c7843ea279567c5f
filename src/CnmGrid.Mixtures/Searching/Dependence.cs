using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Which columns of a table depend on each other, by the correlations of their values, levels and directions.
/// </summary>
internal sealed class Dependence
{
    /// <summary>The chance that a table of independent columns shows any link, roughly.</summary>
    private const double Chance = 0.01;

    /// <summary>
    /// A category takes part by its commonest levels. Each needs rows enough for a correlation to be about normal.
    /// </summary>
    private const int MostLevels = 4;
    private const int LeastLevelRows = 8;

    private readonly List<int>[] _links;

    public Dependence(DataSet data)
    {
        var rows = data.SomeRows(RowSamples.EnoughRows);
        var weights = Array.ConvertAll(rows, data.WeightOf);
        var features = data
            .Types.SelectMany(
                (type, j) =>
                    FeaturesOf(type, Array.ConvertAll(rows, i => data.Column(j)[i]))
                        .Select(values => (Column: j, Unit: Unit(values, weights)))
            )
            .ToArray();

        // n r² is χ² with one degree of freedom, which passes 2 ln(1 / c) with a chance below c.
        var pairs = 0.5 * features.Length * features.Length;
        var least = 2 * PortableMath.Log(pairs / Chance) / weights.Sum();
        _links = [.. data.Types.Select(_ => new List<int>())];
        for (var a = 0; a < features.Length; a++)
        {
            for (var b = 0; b < a; b++)
            {
                var correlation = SmallMatrices.Sum(SmallMatrices.Dot(features[a].Unit, features[b].Unit));
                if (correlation * correlation > least)
                {
                    _links[features[a].Column].Add(features[b].Column);
                    _links[features[b].Column].Add(features[a].Column);
                }
            }
        }
    }

    /// <summary>Some columns in groups, each of which is linked within itself and to no other.</summary>
    public List<int[]> Groups(int[] columns)
    {
        var left = columns.ToHashSet();
        var groups = new List<int[]>();
        foreach (var first in columns.Where(left.Remove))
        {
            List<int> group = [first];
            for (var k = 0; k < group.Count; k++)
            {
                group.AddRange(_links[group[k]].Where(left.Remove));
            }

            groups.Add([.. group]);
        }

        return groups;
    }

    private static IEnumerable<double[]> FeaturesOf(ColumnType type, double[] values)
    {
        double[] Mapped(Func<double, double> map) =>
            Array.ConvertAll(values, value => double.IsNaN(value) ? value : map(value));
        if (type.Period is { } period)
        {
            return [Mapped(value => Turns.Point(value / period).Cos), Mapped(value => Turns.Point(value / period).Sin)];
        }

        if (type.Kind == ColumnKind.Category)
        {
            var levels = values
                .Where(double.IsFinite)
                .CountBy(level => level)
                .Where(level => level.Value >= LeastLevelRows)
                .OrderByDescending(level => level.Value)
                .ToList();
            return levels
                .Take(levels.Count > 2 ? MostLevels : levels.Count - 1)
                .Select(level => Mapped(value => value == level.Key ? 1 : 0));
        }

        if (!values.Any(double.IsFinite))
        {
            return [];
        }

        // Values are drawn in, so that one gross error makes no link.
        return [Mapped(ColumnScale.Of(values).DrawnIn)];
    }

    /// <summary>Centred and of length 1, with 0 for a gap.</summary>
    private static Quad[] Unit(double[] values, double[] weights)
    {
        var present = Enumerable.Range(0, values.Length).Where(i => !double.IsNaN(values[i])).ToArray();
        var mean = present.Sum(i => weights[i] * values[i]) / present.Sum(i => weights[i]);
        var length = Math.Sqrt(present.Sum(i => weights[i] * (values[i] - mean) * (values[i] - mean)));
        var unit = new Quad[(values.Length + Quad.Count - 1) / Quad.Count];
        var entries = MemoryMarshal.Cast<Quad, double>(unit.AsSpan());
        foreach (var i in present)
        {
            entries[i] = Math.Sqrt(weights[i]) * (values[i] - mean) / length;
        }

        return unit;
    }
}

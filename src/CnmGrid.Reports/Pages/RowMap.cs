using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Reports.Pages;

/// <summary>
/// Draws rows with columns of any kind, along the two directions in which the telling columns vary most.
/// </summary>
internal static class RowMap
{
    public const string Caption =
        "The map shows the rows along the two directions in which the columns that part the clusters vary most. "
        + "Equal rows are moved apart a little.";

    private const int MostColumns = 30;
    private const int MostLevels = 8;

    /// <summary>Every column counts a little, so that a single cluster has a shape.</summary>
    private const double LeastWeight = 0.05;

    /// <summary>Of the first direction's deviation.</summary>
    private const double Jitter = 0.06;

    public static Plot Draw(ResultDocument result, IReadOnlyList<PickedRow> rows)
    {
        var names = result.Data.Modelled.Select(column => result.Data.Shown(column.Name)).ToList();
        var features = IColumnProfile
            .Telling(result)
            .Take(MostColumns)
            .SelectMany(column =>
                FeaturesOf(result, names.IndexOf(column.Name), rows, column.Parting + LeastWeight)
                    .Select(values => (column.Name, Values: values))
            )
            .ToList();
        var table = Matrix<double>.Build.DenseOfColumnArrays([
            .. features.Select(feature => feature.Values),
            new double[rows.Count],
        ]);
        var directions = table.TransposeThisAndMultiply(table).Evd(Symmetricity.Symmetric).EigenVectors;
        var random = new RandomStream(1);
        var blur = Math.Max(
            Jitter * (table * directions.Column(features.Count)).L2Norm() / Math.Sqrt(rows.Count),
            1e-6
        );
        (Axis Axis, double[] Places) Along(int rank)
        {
            var direction = directions.Column(features.Count + 1 - rank);
            double[] places = [.. (table * direction).Select(place => place + (blur * random.NextNormal()))];
            var leading = features
                .Index()
                .OrderByDescending(feature => Math.Abs(direction[feature.Index]))
                .Select(feature => Wording.Shorten(feature.Item.Name, 16))
                .Distinct()
                .Take(2);
            return (Axis.Around($"Direction {rank} (most: {string.Join(", ", leading)})", places, places), places);
        }

        var (x, y) = (Along(1), Along(2));
        var plot = new Plot(x.Axis, y.Axis, 900, 520, "A map of the rows and their clusters");
        var marks = rows.Select((row, i) => (row.Prediction, Place: (X: x.Places[i], Y: y.Places[i]))).ToList();
        var clusters = marks
            .GroupBy(mark => mark.Prediction.Cluster, mark => mark.Place)
            .OrderBy(cluster => cluster.Key)
            .ToList();
        clusters.ForEach(cluster => plot.Points(cluster.Key, cluster, rows.Count > 1000 ? "dots dense" : "dots"));
        plot.Rings(marks.Where(mark => mark.Prediction.IsOutlier).Select(mark => mark.Place));
        clusters.ForEach(cluster =>
            plot.Label(cluster.Key, cluster.Average(place => place.X), cluster.Average(place => place.Y))
        );
        return plot;
    }

    /// <summary>A column as centred numbers whose variances sum to its weight. A gap lies at the centre.</summary>
    private static List<double[]> FeaturesOf(
        ResultDocument result,
        int column,
        IReadOnlyList<PickedRow> rows,
        double weight
    )
    {
        var type = result.Data.Modelled[column];
        double[] values = [.. rows.Select(row => result.Transformation.Apply(column, row.Modelled[column]))];
        double[] present = Array.FindAll(values, double.IsFinite);
        IEnumerable<Func<double, double>> maps = type switch
        {
            _ when present is [] => [_ => 0],
            { Period: { } period } =>
            [
                value => Turns.Point(value / period).Cos,
                value => Turns.Point(value / period).Sin,
            ],
            { IsNumeric: true } => [DrawnIn(present)],
            _ => present
                .CountBy(level => level)
                .OrderByDescending(level => level.Value)
                .Take(MostLevels)
                .Select(level => (Func<double, double>)(value => value == level.Key ? 1 : 0)),
        };
        var centred = maps.Select(map =>
            {
                var mean = present.Select(map).DefaultIfEmpty().Average();
                return Array.ConvertAll(values, value => double.IsNaN(value) ? 0 : map(value) - mean);
            })
            .ToList();
        var variance = centred.Sum(feature => feature.Sum(value => value * value)) / rows.Count;
        return centred.ConvertAll(feature =>
            Array.ConvertAll(feature, value => variance > 0 ? value * Math.Sqrt(weight / variance) : 0)
        );
    }

    /// <summary>One gross error must not take a direction for itself.</summary>
    private static Func<double, double> DrawnIn(double[] values)
    {
        var scale = ColumnScale.Of(values);
        return value => Math.Clamp(value, scale.Median - (6 * scale.Spread), scale.Median + (6 * scale.Spread));
    }
}

using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// The calibrated flag: a row is an outlier if it is beyond the threshold of every component that counts as part of a
/// cluster.
/// </summary>
/// <param name="RowChance">The chance that it flags one clean row.</param>
/// <param name="Thresholds">For each component; null for one that is only a few stray rows.</param>
internal sealed record OutlierTest(
    double RowChance,
    [property: JsonPropertyName("reaches")] IReadOnlyList<Threshold?> Thresholds
)
{
    /// <summary>
    /// Far wider is five times the others' deviation in some column. Real clusters seldom differ by so much.
    /// </summary>
    private const double StrayVariance = 25;

    private readonly ConcurrentDictionary<(int Component, int Columns, double Chance), double> _limits = new();

    /// <summary>The test for a mixture that was fitted to this data.</summary>
    public static OutlierTest Of(Mixture mixture, Cell cell, WorkingData fitted, double rowChance)
    {
        var data = fitted.Source;
        var spreads = Spreads(mixture, cell, data);
        var strays = Strays(mixture, data.Mass);
        Threshold ThresholdOf(int g)
        {
            var threshold = Threshold.Of(
                cell,
                Math.Max(fitted.Columns, 1),
                mixture.Components[g].Weight * data.Mass,
                data.Mass
            );
            if (fitted.Subspace is { } subspace)
            {
                threshold = threshold.Beside(
                    fitted.Columns,
                    new(subspace.Widening, subspace.DegreesOfFreedom),
                    subspace.Across
                );
            }

            if (fitted.Idle is { Columns.Numeric.Length: > 0 and var idle } shared)
            {
                threshold = threshold.Beside(
                    fitted.Telling.Numeric.Length,
                    Threshold.Of(shared.Cell, idle, data.Mass, data.Mass),
                    idle
                );
            }

            return threshold with
            {
                Scale = threshold.Scale * spreads[g],
            };
        }

        return new OutlierTest(rowChance, [.. strays.Select((isStray, g) => isStray ? null : ThresholdOf(g))]);
    }

    /// <summary>
    /// Which components hold only a handful of rows, or a thin scatter of them. The largest and the labelled never
    /// count so.
    /// </summary>
    public static bool[] Strays(Mixture mixture, double rows)
    {
        var components = mixture.Components;
        var largest = components.MaxBy(component => component.Weight);

        // A small component that is far wider than the others is a scatter of errors, however many rows it has.
        bool IsScattered(Component component)
        {
            var others = components.Where(other => !ReferenceEquals(other, component)).ToList();
            double Usual(int j) =>
                others.Sum(other => other.Weight * other.Covariance[j][j]) / others.Sum(other => other.Weight);
            return component.Weight < ClusterSize.ErrorShare
                && Enumerable.Range(0, mixture.Columns).Any(j => component.Covariance[j][j] > StrayVariance * Usual(j));
        }

        // Among many small tiles of a curve, one more is nothing strange.
        bool IsHandful(Component component) =>
            ClusterSize.IsTooSmall(component.Weight, rows) && component.Weight < Cuts.UsefulShare(components.Count);

        bool IsStray(Component component) =>
            !ReferenceEquals(component, largest)
            && component.Label is null
            && (IsHandful(component) || IsScattered(component));
        return [.. components.Select(IsStray)];
    }

    /// <summary>Whether a test that was read from a file can serve a mixture of this many components.</summary>
    public bool Suits(int components) =>
        Thresholds.Count == components
        && Thresholds.Any(threshold => threshold is not null)
        && Thresholds.All(threshold => threshold is null or { Scale: > 0, DegreesOfFreedom: > 0 });

    /// <summary>The δ beyond which a row with this many numbers is past a component's threshold.</summary>
    private double Limit(int component, int columns, double chance) =>
        _limits.GetOrAdd((component, columns, chance), key =>
            Thresholds[key.Component]!.Limit(key.Columns, key.Chance)
        );

    /// <summary>The least of a row's distances as a multiple of its limit. Above 1 the row is an outlier.</summary>
    /// <remarks>
    /// Its numbers may be too far off, or its levels and angles too unlikely. With both, each test gets half the
    /// chance.
    /// </remarks>
    public double Excess(Mixture mixture, ComponentFit[] fits, ReadOnlySpan<double> row)
    {
        var excess = LeastExcess(mixture, fits, row, asIntervals: false);
        return excess > 1 && mixture.Transformation.Scales.Count > 0
            ? LeastExcess(mixture, fits, row, asIntervals: true)
            : excess;
    }

    /// <param name="asIntervals">Whether to measure from the <see cref="NearestPoint"/>, which costs far more.</param>
    private double LeastExcess(Mixture mixture, ComponentFit[] fits, ReadOnlySpan<double> row, bool asIntervals)
    {
        var numbers = GappyRow.CountValues(row[..mixture.Columns]);
        var others = row[mixture.Columns..];
        var hasOthers = GappyRow.CountValues(others) > 0;
        var chance = numbers > 0 && hasOthers ? RowChance / 2 : RowChance;
        var least = double.PositiveInfinity;
        for (var g = 0; g < fits.Length; g++)
        {
            if (Thresholds[g] is null)
            {
                continue;
            }

            var distance = fits[g].SquaredDistance;
            if (asIntervals && numbers > 0)
            {
                distance *= NearestPoint.Share(
                    mixture.Components[g],
                    mixture.Transformation,
                    [.. row[..mixture.Columns]]
                );
            }

            var excess = numbers > 0 ? distance / Limit(g, numbers, chance) : 0;
            if (hasOthers && excess < least)
            {
                excess = Math.Max(excess, mixture.Laws[g].LogChance(others) / PortableMath.Log(chance));
            }

            least = Math.Min(least, excess);
        }

        return least;
    }

    /// <summary>How many times wider than Σ each component's rows lie, and at least 1.</summary>
    /// <remarks>
    /// A family with tails fits Σ to a cluster's core, and a shared Σ is too narrow for the widest cluster. This evens
    /// both out.
    /// </remarks>
    private static double[] Spreads(Mixture mixture, Cell cell, DataSet data)
    {
        var distances = new double[cell.Clusters];
        var expected = new double[cell.Clusters];
        var fits = new ComponentFit[cell.Clusters];
        foreach (var i in data.SomeRows(RowSamples.ManyRows))
        {
            var row = data.Row(i);
            mixture.Assign(row, data.KnownOf(i), fits);
            var columns = GappyRow.CountValues(row.AsSpan(0, mixture.Columns));
            foreach (var (g, probability) in ComponentFit.Probabilities(fits).Index())
            {
                distances[g] += probability * data.WeightOf(i) * fits[g].SquaredDistance;
                expected[g] += probability * data.WeightOf(i) * columns;
            }
        }

        return [.. distances.Zip(expected, (found, usual) => found > usual ? found / usual : 1)];
    }
}

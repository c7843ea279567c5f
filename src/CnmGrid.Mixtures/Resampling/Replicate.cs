using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Resampling;

/// <summary>One replicate of the bootstrap. Its rows are drawn from its number, where it runs.</summary>
internal static class Replicate
{
    /// <summary>Refits the parent to a resample, which is the same for every cell.</summary>
    public static Func<FitResult?> Resample(
        WorkingData data,
        FitSettings settings,
        FitSpec spec,
        CancellationToken cancellation
    )
    {
        // Weighted rows stand for many, so their counts are drawn from the gamma that has a count's mean and variance.
        var (random, weights, counts) = (
            new RandomStream(settings.Seed, (long)spec.Start, spec.Number),
            data.All.Weights,
            new double[data.Rows]
        );
        for (var i = 0; i < counts.Length; i++)
        {
            counts[weights is null ? random.Next(counts.Length) : i] +=
                weights is null ? 1
                : weights[i] > 0 ? random.NextGamma(weights[i])
                : 0;
        }

        return new Fit(
            data,
            settings,
            spec with
            {
                Start = StartKind.Continue,
            },
            cancellation,
            data.All.With(data.All.Known, counts)
        ).Step;
    }

    /// <summary>The likelihood-ratio statistic of the spec's cell against its parent: on the data for number 0, and otherwise on rows drawn from the parent.</summary>
    /// <remarks>The data get the same few starts as the simulations, and not the search's many, or the test would reject too often.</remarks>
    public static IEnumerable<FitResult?> Test(
        WorkingData data,
        FitSettings settings,
        FitSpec spec,
        CancellationToken cancellation
    )
    {
        var (parent, cell) = (spec.Parent!, spec.Cell);
        var rows =
            spec.Number == 0
                ? data.All
                : Simulate(data, parent, new RandomStream(settings.Seed, (long)spec.Start, cell.Clusters, spec.Number));
        var simpler = cell with { Family = parent.Family, Clusters = parent.Clusters.Length };
        IEnumerable<(StartKind, int)> starts =
            simpler.Family != cell.Family
                ? [(StartKind.Adopt, 0), (StartKind.Shake, 0), (StartKind.Shake, 1)]
                :
                [
                    .. Enumerable
                        .Range(0, Math.Clamp(simpler.Clusters, 2, 8))
                        .Select(number => (StartKind.Split, number)),
                    (StartKind.Insert, 0),
                    (StartKind.Insert, 1),
                ];
        FitResult? basis = null,
            best = null;
        var sound = 0;
        foreach (var (start, number) in starts.Prepend((StartKind.Continue, 0)))
        {
            var origin = basis is null
                ? spec with
                {
                    Cell = simpler,
                }
                : spec with
                {
                    Parent = (start == StartKind.Shake ? best! : basis).Estimate,
                };
            var fit = new Fit(data, settings, origin with { Start = start, Number = number }, cancellation, rows);
            FitResult? result;
            while ((result = fit.Step()) is null)
            {
                yield return null;
            }

            if ((basis ??= result).Estimate is null)
            {
                yield return result;
                yield break;
            }

            sound += result.IsSound ? 1 : 0;
            best = result.Estimate is not null && !(result.Objective <= best?.Objective) ? result : best;
        }

        // The data are tested only if the richer model has a sound fit, so the simulations are held to the same.
        yield return sound < 2
            ? new FitResult(Outcome.Singular, 0)
            : new FitResult(Outcome.Converged, 0) { Figures = [2 * (best!.Objective - basis!.Objective)] };
    }

    /// <summary>As many rows as the data stand for, with the data's gaps.</summary>
    private static TiledRows Simulate(WorkingData data, Estimate model, RandomStream random)
    {
        var (templates, reached) = (new List<int>(), 0.0);
        for (var i = 0; i < data.Rows; i++)
        {
            for (reached += data.Source.WeightOf(i); templates.Count + 0.5 < reached; )
            {
                templates.Add(i);
            }
        }

        var rows = new TiledRows(templates.Count, data.Columns)
        {
            Observed = TiledRows.Pick(data.All.Observed, [.. templates]),
        };
        int[] every = [.. Enumerable.Range(0, data.Columns)];
        foreach (var (i, drawn) in data.ToMixture(model).Sample(rows.Count, random).Index())
        {
            foreach (var j in rows.Observed?[i] ?? every)
            {
                rows[i, j] = data.InWorkingUnits(j, drawn.Values[j]);
            }
        }

        return rows;
    }
}

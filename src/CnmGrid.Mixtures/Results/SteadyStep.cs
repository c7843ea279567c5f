using CnmGrid.Mixtures.Merging;

namespace CnmGrid.Mixtures.Results;

/// <summary>Puts an earlier answer in the place of a new one, unless the rows plainly say otherwise.</summary>
internal static class SteadyStep
{
    /// <summary>
    /// On new rows of the same kind, a new model beats an old one by about 2 in BIC for each parameter. The data have
    /// moved if it does so by this many.
    /// </summary>
    private const double MovedByParameter = 4;

    /// <summary>
    /// Or by this much for each row, if that is more. It is what a shift of all rows by a third of a deviation costs.
    /// </summary>
    private const double MovedByRow = 0.1;

    /// <summary>No row counts for more than this log-likelihood, so a few errors move nothing.</summary>
    private const double MostByRow = 10;

    /// <summary>
    /// A cluster that overlaps no earlier one by this much is new. Each half of one that split has a half.
    /// </summary>
    private const double SameCluster = 0.7;

    /// <summary>A cluster with under this much of its earlier share has vanished.</summary>
    private const double LeftOver = 0.25;

    public static Selection Apply(Selection fresh)
    {
        var earlier = EarlierAnswer.Parse(fresh.Result.Options.SteadyFrom!);

        // The result holds the answer itself, and its options stay those of a search.
        fresh = fresh with
        {
            Result = fresh.Result with { Options = fresh.Result.Options with { SteadyFrom = null } },
        };
        return
            fresh.Data.Classes == 0
            && earlier.MixtureFor(fresh.AllRows.Types) is { } mixture
            && !HaveMoved(fresh, earlier, mixture)
            ? Kept(fresh, earlier, mixture)
            : fresh.With(fresh.Result.Clusters with { IsKept = false });
    }

    private static bool HaveMoved(Selection fresh, EarlierAnswer earlier, Mixture mixture)
    {
        var (data, result) = (fresh.Data.Source, fresh.Result);
        List<Prediction> Rows(Mixture model) => [.. model.Predictions(data, fresh.Cancellation)];
        var (before, now) = (Rows(mixture), Rows(result.Mixture));
        var gain =
            2
            * Enumerable
                .Range(0, data.Rows)
                .Sum(i =>
                    data.WeightOf(i) * Math.Clamp(now[i].LogDensity - before[i].LogDensity, -MostByRow, MostByRow)
                );

        // A simpler model is no sign of a move: the repeats may have chosen the earlier one over it.
        gain -= Math.Max(0, result.Best.ParameterCount - earlier.ParameterCount) * PortableMath.Log(data.Mass);

        var clusters = result.Clusters.OfComponents();
        int[] was = [.. before.Select(row => earlier.Clusters[row.Nearest])];
        var matches = Likeness.BestMatches(
            [.. now.Select(row => clusters[row.Nearest])],
            was,
            result.Clusters.Clusters.Count
        );

        // Cuts fall elsewhere from run to run, so only the clusters beneath them can be new.
        var hasNew =
            earlier.NaturalClusters is { } natural && result.Clusters.NaturalClusters is { } found
                ? natural != found
                : result
                    .Clusters.Clusters.Zip(matches)
                    .Any(each => !(each.First.Agreement < ClusterSummary.Firm) && each.Second < SameCluster);
        double WeightOf(int cluster) =>
            Enumerable.Range(0, data.Rows).Where(i => was[i] == cluster).Sum(data.WeightOf) / data.Mass;
        var hasLost = earlier.Weights.Where((weight, k) => WeightOf(k) < LeftOver * weight).Any();
        return hasLost
            || (hasNew && gain > earlier.ParameterCount)
            || gain > Math.Max(MovedByParameter * earlier.ParameterCount, MovedByRow * data.Mass);
    }

    private static Selection Kept(Selection fresh, EarlierAnswer earlier, Mixture mixture)
    {
        var data = fresh.Data.Source;
        var rows = mixture.Predictions(data, fresh.Cancellation).ToList();
        var logLikelihood = rows.Select((row, i) => data.WeightOf(i) * row.LogDensity).Sum();
        var entropy = -rows.Select((row, i) => data.WeightOf(i) * PortableMath.Log(row.Probability)).Sum();
        var best = new CellResult
        {
            Cell = earlier.Cell,
            Transform = mixture.Transformation.Kind,
            Status = CellStatus.Fitted,
            LogLikelihood = logLikelihood,
            ParameterCount = earlier.ParameterCount,
            Bic = Criterion.Bic.Score(logLikelihood, entropy, earlier.ParameterCount, data.Mass),
            Score = fresh.Result.Options.Criterion.Score(logLikelihood, entropy, earlier.ParameterCount, data.Mass),
            Converged = true,
        };
        var set = new Grouping(mixture, data, fresh.Cancellation).ToSet(earlier.Clusters);
        return (fresh with { Result = fresh.Result with { Best = best, Mixture = mixture } })
            .Rated(set with { IsKept = true, Idle = earlier.Idle, NaturalClusters = earlier.NaturalClusters })
            .ListingWinner();
    }
}

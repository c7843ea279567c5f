using CnmGrid.Mixtures.Resampling;

namespace CnmGrid.Mixtures.Results;

/// <summary>Runs the bootstrap, and adds what it found.</summary>
internal static class BootstrapStep
{
    /// <param name="followsClusters">
    /// Whether to follow the clusters through the refits, as well as the components.
    /// </param>
    public static async Task<SearchResult> ApplyAsync(
        SearchResult result,
        Selection selection,
        bool followsClusters,
        Rounds rounds
    )
    {
        var resamples = await new BootstrapPlan(selection.Grid, result.Options, rounds).RunAsync(selection.Winner);
        result = await rounds.ComputeAsync(
            Steps.Through(Intervals.AddTo(result, selection, resamples, followsClusters))
        );
        return result with { CodedWarnings = [.. result.CodedWarnings, .. Warnings(result.Bootstrap!, resamples)] };
    }

    private static IEnumerable<Warning> Warnings(Bootstrap bootstrap, Resamples resamples)
    {
        if (resamples.Crashed)
        {
            yield return new Warning(
                "fits-crashed",
                "A fit of the bootstrap crashed or ran out of memory on every try, so all the replicates of "
                    + "its model count as failed."
            );
        }

        if (bootstrap.Failed > 0)
        {
            yield return new Warning(
                "replicates-failed",
                $"The winner had no sound fit in {bootstrap.Failed} of {bootstrap.Replicates} bootstrap "
                    + "replicates. They are left out, so the intervals may be too narrow."
            );
        }

        if (bootstrap.Tests.Count < 2)
        {
            const string NoTest = "No likelihood-ratio test was made, because";
            yield return new Warning(
                "no-ratio-test",
                resamples.Untestable switch
                {
                    Untestable.Labelled => $"{NoTest} the models cannot simulate labelled rows.",
                    Untestable.TooManyValues =>
                        $"{NoTest} the weights stand for over 10 million values, which is too many to simulate.",
                    _ => "Not every likelihood-ratio test could be made: "
                        + "each needs a sound fit of both its models to the data.",
                }
            );
        }
    }
}

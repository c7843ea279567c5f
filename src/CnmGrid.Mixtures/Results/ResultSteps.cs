namespace CnmGrid.Mixtures.Results;

/// <summary>Adds one thing to a search's result.</summary>
internal delegate SearchResult ResultStep(SearchResult result, Selection selection);

/// <summary>What follows the choice of a winner. Each step sees what those before it added.</summary>
internal static class ResultSteps
{
    private static readonly ResultStep[] OfFit =
    [
        NumberingStep.OfComponents,
        RowCounts.Apply,
        Warn(ResultWarnings.OfSearch, ResultWarnings.OfFamily, ResultWarnings.OfSmallClusters, GapWarnings.Of),
    ];

    private static readonly ResultStep[] OfAnalysis =
    [
        RowCounts.OfComponents,
        OutlierStep.Apply,
        NumberingStep.OfClusters,
        ProfileStep.Apply,
        Warn(ResultWarnings.OfSearch, ResultWarnings.OfCount, ResultWarnings.OfSmallClusters, GapWarnings.Of),
    ];

    /// <summary>They compute through the rounds, and so within the tenant's share of the threads.</summary>
    public static async Task<SearchResult> RunAsync(Selection selection, Rounds rounds)
    {
        var isAnalysis = selection.Result.Options.IsAnalysis;
        if (isAnalysis)
        {
            selection = await MergeStep.ApplyAsync(selection, rounds);
            selection = await SegmentStep.ApplyAsync(selection, rounds);
            selection = selection.Result.Options.SteadyFrom is null
                ? selection
                : await rounds.ComputeAsync(() => SteadyStep.Apply(selection));
        }

        var result = selection.Result;
        foreach (var step in isAnalysis ? OfAnalysis : OfFit)
        {
            result = await rounds.ComputeAsync(() => step(result, selection));
        }

        result = RefineStep.Suits(result, selection.AllRows)
            ? await new RefineStep(result, selection).RunAsync(rounds)
            : result;
        result =
            result.Options.Replicates > 0
                ? await BootstrapStep.ApplyAsync(result, selection, followsClusters: isAnalysis, rounds)
                : result;
        result = InGivenOrder(result, [.. selection.AllRows.Recorded.GivenPlaces]);
        return result with { Clustering = new Clustering(result.Mixture, result.Clusters).ForLibraries };
    }

    /// <summary>An analysis shuffles its rows. What the result says of single rows goes back to the table's order.</summary>
    private static SearchResult InGivenOrder(SearchResult result, int[] places) =>
        result with
        {
            Clusters = result.Clusters with { SetAside = [.. result.Clusters.SetAside.Select(i => places[i]).Order()] },
            OutlierFrequencies = result
                .OutlierFrequencies?.Zip(places)
                .OrderBy(row => row.Second)
                .Select(row => row.First)
                .ToArray(),
        };

    private static ResultStep Warn(params Func<SearchResult, Selection, IEnumerable<Warning>>[] kinds) =>
        (result, selection) => result with { CodedWarnings = [.. kinds.SelectMany(kind => kind(result, selection))] };
}

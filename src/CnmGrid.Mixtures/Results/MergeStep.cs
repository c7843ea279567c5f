using CnmGrid.Mixtures.Merging;

namespace CnmGrid.Mixtures.Results;

/// <summary>Joins the winner's components into clusters. Repeats of the search may then choose others.</summary>
internal static class MergeStep
{
    public static async Task<Selection> ApplyAsync(Selection selection, Rounds rounds)
    {
        var (mixture, options) = (selection.Result.Mixture, selection.Result.Options);
        var grouping = await rounds.ComputeAsync(() =>
            new Grouping(mixture, selection.Data.Source, selection.Cancellation)
        );
        var count = options.Merge.IsOn ? options.Merge.Clusters : mixture.Components.Count;
        var merged = selection.With(
            await rounds.ComputeAsync(() => grouping.ToSet(grouping.Clusters(selection.Grid.GainsMuchByTwo), count))
        );
        return ConsensusStep.Suits(options, selection.AllRows)
            ? await new ConsensusStep(merged, grouping, rounds).RunAsync()
            : merged;
    }
}

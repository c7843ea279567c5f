using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Rows;
using CnmGrid.Server.Searches;

namespace CnmGrid.Server.Models;

/// <summary>Scores a stored data set in shards, and puts its rows and warnings into the store.</summary>
internal sealed class PredictionPublisher(Store store, Scoring scoring, StoredShards shards, PredictionOrder order)
    : IPublisher
{
    public async Task PublishAsync(SearchKey search, IJobResult result, Rounds rounds)
    {
        var cancellation = rounds.Cancellation;
        var (key, saved) = await Store.PatientlyAsync(() => FindAnswerAsync(search.Tenant, cancellation), cancellation);
        var passes = shards.PassesOf(search, rounds);
        var found = await OwnThread.RunAsync(() =>
            SavedModelRows.Predict(
                saved.Result,
                saved.Baseline,
                shards.Open(cancellation),
                order.Options,
                passes,
                cancellation
            )
        );
        await scoring.AnnounceAsync(key, $"{search.Id}d", found);

        using var warnings = new MemoryStream(ResultJson.Bytes(found.Warnings.ToArray()));
        var rows = (order.Options.Output.RowsFormat.FileName, passes.Parts);
        if (
            await Store.PatientlyAsync(
                () => store.Runs.FinishAsync(search, [(StoredResults.WarningsFile, warnings)], rows),
                cancellation
            )
        )
        {
            scoring.Count(key, found);
        }
    }

    private async Task<(AnswerKey, SavedAnswer)> FindAnswerAsync(string tenant, CancellationToken cancellation)
    {
        try
        {
            var version = order.Model is null
                ? null
                : await store.Models.GetAsync(new VersionChoice(tenant, order.Model, order.Version));

            // A model that was deleted and made anew has other ids, under which this one is not found.
            var key = new AnswerKey(tenant, order.AnswerId, version);
            return (key, await scoring.AnswerAsync(key, cancellation));
        }
        catch (RefusalException refusal) when (refusal.Reason == Refusal.NotFound)
        {
            throw new InputException(
                "The answer that it was to score with has been deleted. Start another prediction."
            );
        }
    }
}

using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Reruns;
using CnmGrid.Reports.Writing;

namespace CnmGrid.Server.Searches;

/// <summary>Puts a search's result files into the store.</summary>
internal sealed class StorePublisher(Store store, IInput input, StoredShards shards, SearchRequest request) : IPublisher
{
    public async Task PublishAsync(SearchKey search, IJobResult result, Rounds rounds)
    {
        var cancellation = rounds.Cancellation;
        var passes = shards.PassesOf(search, rounds);
        var written = new Dictionary<string, ScratchFile>();
        Stream Create(string name) => (written[name] = new ScratchFile()).Stream;
        var rerunOf = (await Store.PatientlyAsync(() => store.Searches.GetAsync(search), cancellation)).Order.RerunOf;
        Task<ScratchFile?> EarlierAsync(string name, bool isWanted) =>
            rerunOf is null || !isWanted
                ? Task.FromResult<ScratchFile?>(null)
                : Store.PatientlyAsync(
                    () => store.FindFileAsync(search with { Id = rerunOf }, name, cancellation),
                    cancellation
                );
        using var earlierResult = await EarlierAsync(ResultDocument.FileName, !request.Input.Study);
        using var earlierRows = await EarlierAsync(request.Output.RowsFormat.FileName, request.Input.Id is not null);
        try
        {
            var files = await OwnThread.RunAsync(() =>
            {
                var earlier = earlierResult is null
                    ? null
                    : new Earlier(
                        ResultJson.Read(earlierResult.OpenRead(), ResultDocument.FileName),
                        earlierRows is null ? null : earlierRows.OpenRead
                    );
                var to = new Destination(shards.Dataset.Name, Create, earlier, HasOverview: true, passes);

                // A table serves one reader at a time.
                lock (input)
                {
                    JobFiles.Write(result, input, request, to);
                }

                Warning[] warnings = [.. input.Warnings, .. result.Warnings];
                if (warnings.Length > 0)
                {
                    ResultJson.Write(warnings, Create(StoredResults.WarningsFile));
                }

                return written.Select(pair => (pair.Key, (Stream)pair.Value.Stream)).ToList();
            });
            await Store.PatientlyAsync(
                () =>
                    store.Runs.FinishAsync(
                        search,
                        files,
                        passes.Parts is [] ? null : (request.Output.RowsFormat.FileName, passes.Parts)
                    ),
                cancellation
            );
        }
        finally
        {
            foreach (var scratch in written.Values)
            {
                scratch.Dispose();
            }
        }
    }
}

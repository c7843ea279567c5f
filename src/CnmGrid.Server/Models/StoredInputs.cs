using CnmGrid.Server.Searches;

namespace CnmGrid.Server.Models;

/// <summary>The inputs of a server's searches and of its predictions.</summary>
internal sealed class StoredInputs(Store store, StoredFiles files, Scoring scoring) : IInputSource
{
    public string DataKey(NewSearch search) => IsPrediction(search) ? search.Dataset : files.DataKey(search);

    public bool CanRun(NewSearch search) => IsPrediction(search) || files.CanRun(search);

    public bool NeedsFence(NewSearch search) => IsPrediction(search) || files.NeedsFence(search);

    public async Task<ILoadedInput> LoadAsync(
        string tenant,
        string? id,
        NewSearch search,
        Action<long> admit,
        CancellationToken stop
    ) =>
        IsPrediction(search)
            ? new Unread(
                store,
                scoring,
                new StoredShards(store, tenant, await store.Datasets.GetAsync(tenant, search.Dataset), table: null)
            )
            : await files.LoadAsync(tenant, id, search, admit, stop);

    private static bool IsPrediction(NewSearch search) => search.Kind == SearchKind.Prediction;

    /// <summary>A prediction's file, which only its shards read.</summary>
    private sealed record Unread(Store Store, Scoring Scoring, StoredShards Shards) : ILoadedInput
    {
        public HostedJob CreateJob(NewSearch search) =>
            new(
                new PredictionJob(search.Dataset + search.Request),
                new PredictionPublisher(Store, Scoring, Shards, PredictionOrder.Of(search)),
                Shards
            );

        public void Dispose()
        {
            // Nothing is held.
        }
    }
}

namespace CnmGrid.Server.Searches;

/// <summary>On a server, a search's file comes from the store.</summary>
internal sealed class StoredFiles(Store store, Capacity capacity) : IInputSource
{
    public string DataKey(NewSearch search)
    {
        // It refuses an option that this version lacks.
        SearchRequest.FromKnownJson(search.Request);
        return $"{search.Dataset} {SearchRequest.FromStoredJson(search.Request).ForTable().ToJson()}";
    }

    public bool CanRun(NewSearch search) => SearchRequest.IsKnown(search.Request);

    public bool NeedsFence(NewSearch search) => SearchRequest.FromKnownJson(search.Request).HasLaterOptions;

    public async Task<ILoadedInput> LoadAsync(
        string tenant,
        string? id,
        NewSearch search,
        Action<long> admit,
        CancellationToken stop
    )
    {
        var request = SearchRequest.FromStoredJson(search.Request);
        if (
            id is null
            || request.Input.RowsToSample == 0
            || await StoredShards.FindDigestAsync(store, new SearchKey(tenant, id), stop) is not { } digest
        )
        {
            return await ReadAsync(tenant, search.Dataset, request, admit, stop);
        }

        var dataset = await store.Datasets.GetAsync(tenant, search.Dataset);
        var file = new StoredShards(store, tenant, dataset, table: null).Open(stop);
        var input = await OwnThread.RunAsync(() =>
            TableInput.Restore(file, digest, request, bytes => admit(WithinLimit(bytes)), stop)
        );
        return new StoredInput(store, tenant, dataset, file, input);
    }

    /// <summary>Reads a stored data set as a request asks. </summary>
    public async Task<StoredInput> ReadAsync(
        string tenant,
        string dataset,
        SearchRequest request,
        Action<long> admit,
        CancellationToken cancellation
    )
    {
        var stored = await store.Datasets.GetAsync(tenant, dataset);
        var copy = new ScratchFile();
        var file = new InputFile(stored.Name, copy.OpenRead, copy) { IsUntouched = () => true };
        try
        {
            await store.Datasets.CopyToAsync(tenant, dataset, copy.Stream, cancellation);
            IInput Read() => IInput.Read(file, request, cancellation, bytes => admit(WithinLimit(bytes)));
            return new StoredInput(store, tenant, stored, file, await OwnThread.RunAsync(Read));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private long WithinLimit(long bytes) =>
        bytes <= capacity.DataBytes
            ? bytes
            : throw new RefusalException(
                Refusal.TooLarge,
                $"The table needs about {bytes >> 20:N0} MB, over this server's limit of "
                    + $"{capacity.DataBytes >> 20:N0} MB of memory for data. Send fewer rows or columns."
            );

    public sealed class StoredInput(Store store, string tenant, Dataset dataset, InputFile file, IInput input)
        : ILoadedInput
    {
        public IInput Input => input;

        public HostedJob CreateJob(NewSearch search)
        {
            var request = SearchRequest.FromStoredJson(search.Request);
            var shards = new StoredShards(store, tenant, dataset, (input as TableInput)?.Table);
            return new HostedJob(input.CreateJob(request), new StorePublisher(store, input, shards, request), shards);
        }

        public void Dispose()
        {
            input.Dispose();
            file.Dispose();
        }
    }
}

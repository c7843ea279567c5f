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
        NewSearch search,
        Action<long> admit,
        CancellationToken stop
    ) => await ReadAsync(tenant, search.Dataset, SearchRequest.FromStoredJson(search.Request), admit, stop);

    /// <summary>Reads a stored data set as a request asks. </summary>
    public async Task<StoredInput> ReadAsync(
        string tenant,
        string dataset,
        SearchRequest request,
        Action<long> admit,
        CancellationToken cancellation
    )
    {
        var name = (await store.Datasets.GetAsync(tenant, dataset)).Name;
        var copy = new ScratchFile();
        var file = new InputFile(name, copy.OpenRead, copy);
        try
        {
            await store.Datasets.CopyToAsync(tenant, dataset, copy.Stream, cancellation);
            IInput Read() => IInput.Read(file, request, cancellation, bytes => admit(WithinLimit(bytes)));
            return new StoredInput(store, file, await OwnThread.RunAsync(Read));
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

    public sealed class StoredInput(Store store, InputFile file, IInput input) : ILoadedInput
    {
        public IInput Input => input;

        public HostedJob CreateJob(NewSearch search)
        {
            var request = SearchRequest.FromStoredJson(search.Request);
            return new HostedJob(input.CreateJob(request), new StorePublisher(store, input, file.Name, request));
        }

        public void Dispose()
        {
            input.Dispose();
            file.Dispose();
        }
    }
}

using CnmGrid.Files;
using CnmGrid.Files.Reading;
using CnmGrid.Grains;

namespace CnmGrid.Server.Searches;

/// <summary>On a server, a search's file comes from the store.</summary>
internal sealed class StoredFiles(Store store, Capacity capacity) : IInputSource
{
    /// <summary>
    /// Reading and writing files blocks for as long as the file is large, so each gets a thread of its own.
    /// </summary>
    public static Task<T> OnOwnThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public string DataKey(NewSearch search) =>
        $"{search.Dataset} {SearchRequest.FromKnownJson(search.Request).ForTable().ToJson()}";

    public async Task<ILoadedInput> LoadAsync(string tenant, NewSearch search, CancellationToken cancellation)
    {
        var (file, input) = await ReadAsync(
            tenant,
            search.Dataset,
            SearchRequest.FromJson(search.Request),
            cancellation
        );
        return new StoredInput(store, file, input);
    }

    /// <summary>Reads a stored data set as a request asks. The caller disposes both results.</summary>
    public async Task<(InputFile File, IInput Input)> ReadAsync(
        string tenant,
        string dataset,
        SearchRequest request,
        CancellationToken cancellation
    )
    {
        var name = (await store.Datasets.GetAsync(tenant, dataset)).Name;
        var copy = new ScratchFile();
        var file = new InputFile(name, copy.OpenRead, copy);
        try
        {
            await store.Datasets.CopyToAsync(tenant, dataset, copy.Stream, cancellation);
            return (file, await OnOwnThreadAsync(() => IInput.Read(file, request, cancellation, Admit)));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private void Admit(long bytes)
    {
        if (bytes > capacity.DataBytes)
        {
            throw new RefusalException(
                Refusal.TooLarge,
                $"The table needs about {bytes >> 20:N0} MB, over this server's limit of "
                    + $"{capacity.DataBytes >> 20:N0} MB of memory for data. Send fewer rows or columns."
            );
        }
    }

    private sealed class StoredInput(Store store, InputFile file, IInput input) : ILoadedInput
    {
        public long Bytes => input.Bytes;

        public HostedJob CreateJob(NewSearch search)
        {
            var request = SearchRequest.FromJson(search.Request);
            return new HostedJob(input.CreateJob(request), new StorePublisher(store, input, file.Name, request));
        }

        public void Dispose()
        {
            input.Dispose();
            file.Dispose();
        }
    }
}

using CnmGrid.Files;
using CnmGrid.Files.Reading;
using CnmGrid.Grains;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Server.Searches;

/// <summary>On a server, a search's file comes from the store, and its results go there.</summary>
internal sealed class StoredFiles(Store store, Capacity capacity) : ISearchFiles
{
    /// <summary>Reading and writing files blocks for as long as the file is large, so each gets a thread of its own.</summary>
    public static Task<T> OnOwnThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public string DataKey(NewSearch search) =>
        $"{search.Dataset} {SearchRequest.FromKnownJson(search.Request).ForTable().ToJson()}";

    public async Task<ISearchData> LoadAsync(string tenant, NewSearch search, CancellationToken cancellation)
    {
        var (file, input) = await ReadAsync(
            tenant,
            search.Dataset,
            SearchRequest.FromJson(search.Request),
            cancellation
        );
        return new StoredTable(store, file, input);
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
            return (
                file,
                await OnOwnThreadAsync(() =>
                    IInput.Read(file, request, cancellation, (rows, columns) =>
                        Admit(Capacity.BytesFor(rows, columns, request.ModelsMissing))
                    )
                )
            );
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

    private sealed class StoredTable(Store store, InputFile file, IInput input) : ISearchData
    {
        public DataSet Data => input.Data;

        public SearchOptions Options(NewSearch search) => SearchRequest.FromJson(search.Request).ToOptions(Data);

        public async Task PublishAsync(StoredSearch search, Findings findings, CancellationToken cancellation)
        {
            var written = new Dictionary<string, ScratchFile>();
            try
            {
                var files = await OnOwnThreadAsync(() =>
                {
                    // A table serves one reader at a time.
                    lock (input)
                    {
                        input.Write(file.Name, SearchRequest.FromJson(search.Order.Request), findings, name =>
                            (written[name] = new ScratchFile()).Stream
                        );
                    }

                    return written.Select(pair => (pair.Key, (Stream)pair.Value.Stream)).ToList();
                });
                await Store.PatientlyAsync(() => store.Runs.FinishAsync(search.Key, files), cancellation);
            }
            finally
            {
                written.Values.ToList().ForEach(scratch => scratch.Dispose());
            }
        }

        public void Dispose()
        {
            input.Dispose();
            file.Dispose();
        }
    }
}

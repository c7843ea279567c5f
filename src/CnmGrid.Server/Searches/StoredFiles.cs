using CnmGrid.Files;
using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Results;
using CnmGrid.Grains;

namespace CnmGrid.Server.Searches;

/// <summary>On a server, a search's file comes from the store, and its results go there.</summary>
internal sealed class StoredFiles(Store store, Capacity capacity) : ISearchFiles
{
    /// <summary>Reading and writing files blocks for as long as the file is large, so each gets a thread of its own.</summary>
    public static Task<T> OnOwnThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public string DataKey(NewSearch search)
    {
        var request = SearchRequest.FromJson(search.Request);
        var reading = new SearchRequest
        {
            Columns = request.Columns,
            Exclude = request.Exclude,
            StartFrom = request.StartFrom,
            Truth = request.Truth,
            Standardize = request.Standardize == true,
        };
        return $"{search.Dataset} {reading.ToJson()} {request.Reading}";
    }

    public async Task<ISearchData> LoadAsync(string tenant, NewSearch search, CancellationToken cancellation)
    {
        var (file, input) = await ReadAsync(tenant, search.Dataset, SearchRequest.FromJson(search.Request), cancellation);
        return new StoredTable(store, file, input);
    }

    /// <summary>Reads a stored data set as a request asks. The caller disposes both results.</summary>
    public async Task<(InputFile File, Measurements Input)> ReadAsync(string tenant, string dataset, SearchRequest request, CancellationToken cancellation)
    {
        var name = (await store.Datasets.GetAsync(tenant, dataset)).Name;
        var copy = new ScratchFile();
        var file = new InputFile(name, copy.OpenRead, copy);
        try
        {
            await store.Datasets.CopyToAsync(tenant, dataset, copy.Stream, cancellation);
            return (file, await OnOwnThreadAsync(() => Measurements.Read(file, request, cancellation, Admit)));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private void Admit(int rows, int columns)
    {
        if (Capacity.BytesFor(rows, columns) is var bytes && bytes > capacity.DataBytes)
        {
            throw new RefusalException(Refusal.TooLarge, $"The table needs about {bytes >> 20:N0} MB, over this server's limit of "
                + $"{capacity.DataBytes >> 20:N0} MB of memory for data. Send fewer rows or columns.");
        }
    }

    private sealed class StoredTable(Store store, InputFile file, Measurements input) : ISearchData
    {
        public DataSet Data => input.Data;

        public SearchOptions Options(NewSearch search) => SearchRequest.FromJson(search.Request).ToOptions(Data);

        public async Task PublishAsync(StoredSearch search, SearchResult result, CancellationToken cancellation)
        {
            var written = ResultFiles.All.ToDictionary(name => name, _ => new ScratchFile());
            try
            {
                var files = await OnOwnThreadAsync(() =>
                {
                    // A table serves one reader at a time.
                    lock (input)
                    {
                        ResultFiles.Write(input, file.Name, SearchRequest.FromJson(search.Order.Request), result, name => written[name].Stream);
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

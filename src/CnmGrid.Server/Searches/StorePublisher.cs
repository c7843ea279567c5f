using CnmGrid.Files;
using CnmGrid.Grains;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Server.Searches;

/// <summary>Puts a search's result files into the store.</summary>
internal sealed class StorePublisher(Store store, IInput input, string inputName, SearchRequest request) : IPublisher
{
    public async Task PublishAsync(SearchKey search, IJobResult result, CancellationToken cancellation)
    {
        var written = new Dictionary<string, ScratchFile>();
        Stream Create(string name) => (written[name] = new ScratchFile()).Stream;
        try
        {
            var files = await Grains.Work.OwnThread.RunAsync(() =>
            {
                // A table serves one reader at a time.
                lock (input)
                {
                    JobFiles.Write(result, input, inputName, request, Create);
                }

                return written.Select(pair => (pair.Key, (Stream)pair.Value.Stream)).ToList();
            });
            await Store.PatientlyAsync(() => store.Runs.FinishAsync(search, files), cancellation);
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

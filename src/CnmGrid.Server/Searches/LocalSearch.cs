using CnmGrid.Files;
using CnmGrid.Files.Results;
using CnmGrid.Grains;
using CnmGrid.Mixtures.Work;
using CnmGrid.Server.Hosting;

namespace CnmGrid.Server.Searches;

/// <summary>A job on a file of this machine.</summary>
/// <param name="Path">Where the input came from, for a later rerun; "-" for standard input.</param>
internal sealed record LocalJob(Job Job, IInput Input, string Path, SearchRequest Request, bool Fresh);

/// <summary>
/// One search on this machine: the cluster's own grains in an embedded silo, with the store in the output folder.
/// </summary>
internal sealed class LocalSearch : IDisposable
{
    /// <summary>How often progress is reported, and an interruption noticed.</summary>
    private static readonly TimeSpan Watch = TimeSpan.FromMilliseconds(100);

    private readonly string _folder;
    private readonly FolderStore _store;
    private readonly TaskCompletionSource<ILoadedInput> _input = new();
    private readonly Task<IHost> _silo;

    /// <summary>
    /// Begins to start the silo, so that the caller can read its file meanwhile. Nothing is written yet.
    /// </summary>
    public LocalSearch(string folder, int? threads)
    {
        _folder = folder;
        _store = new FolderStore(folder);
        _silo = Task.Run(async () =>
        {
            var host = EmbeddedSilo.Build(_store.Store, new OnlyInput(_input.Task), Capacity.Of(threads));
            await host.StartAsync();
            return host;
        });
    }

    /// <summary>Runs the job and writes its files. If cancelled, it stores the fits so far for the next run.</summary>
    /// <exception cref="NoModelException">The search failed.</exception>
    public async Task<SearchPulse> RunAsync(LocalJob job, Action<SearchPulse> progress, CancellationToken cancellation)
    {
        ResultFolder.Prepare(_folder);
        if (!_silo.IsCompleted && Environment.ProcessorCount > 1)
        {
            _ = Task.Run(() => WarmUp.RunAsync(job.Job.Columns, cancellation), cancellation);
        }

        _input.SetResult(
            new ReadyInput(new HostedJob(job.Job, new FolderPublisher(_folder, _store.Store, job)), job.Input.Bytes)
        );
        var key = await _store.AddSearchAsync(
            job.Path == "-" ? job.Path : Path.GetFullPath(job.Path),
            job.Request,
            job.Fresh
        );
        var silo = await _silo.WaitAsync(cancellation);
        var coordinator = silo.Services.GetRequiredService<IGrainFactory>().GetGrain<ISearchGrain>(key.ToString());
        StoredSearch search;
        do
        {
            await coordinator.StartAsync();
            await FollowAsync(coordinator, progress, cancellation);
            search = await _store.Store.Searches.GetAsync(key);
        } while (!SearchState.HasEnded(search.State));

        cancellation.ThrowIfCancellationRequested();
        return search.State == SearchState.Done
            ? search.Pulse
            : throw new NoModelException(search.Error ?? "The search was cancelled.");
    }

    /// <summary>
    /// The silo holds nothing that an orderly shutdown would save, so it is left to end with the process.
    /// </summary>
    public void Dispose() => _store.Dispose();

    private static async Task FollowAsync(
        ISearchGrain coordinator,
        Action<SearchPulse> progress,
        CancellationToken cancellation
    )
    {
        while (!cancellation.IsCancellationRequested)
        {
            var (running, pulse) = await coordinator.WatchAsync(Watch);
            progress(pulse);
            if (!running)
            {
                return;
            }
        }

        await coordinator.StopAsync();
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>The silo starts before the file has been read, and only ever runs the one search.</summary>
    private sealed class OnlyInput(Task<ILoadedInput> input) : IInputSource
    {
        public string DataKey(NewSearch search) => "";

        public Task<ILoadedInput> LoadAsync(string tenant, NewSearch search, CancellationToken cancellation) => input;
    }

    private sealed record ReadyInput(HostedJob Job, long Bytes) : ILoadedInput
    {
        public HostedJob CreateJob(NewSearch search) => Job;

        public void Dispose()
        {
            // The input belongs to the caller.
        }
    }
}

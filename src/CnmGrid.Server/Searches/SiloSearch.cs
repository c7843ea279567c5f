namespace CnmGrid.Server.Searches;

/// <summary>A local search by the cluster's own grains, in an embedded silo.</summary>
internal sealed class SiloSearch : LocalSearch
{
    private readonly TaskCompletionSource<ILoadedInput> _input = new();

    /// <summary>It holds nothing that an orderly shutdown would save, so it is left to end with the process.</summary>
    private readonly Task<IHost> _silo;

    /// <summary>Begins to start the silo, so that the caller can read its file meanwhile.</summary>
    public SiloSearch(string folder, int? threads)
        : base(folder) =>
        _silo = Task.Run(async () =>
        {
            var host = EmbeddedSilo.Build(Store, new OnlyInput(_input.Task), Capacity.Of(threads));
            await host.StartAsync();
            return host;
        });

    protected override async Task<SearchPulse> RunAsync(Begun begun, CancellationToken cancellation)
    {
        var (hosted, _, storing, progress) = begun;
        if (!_silo.IsCompleted)
        {
            WarmUp.Begin(hosted.Job.Columns, hosted.Job.Options);
        }

        _input.SetResult(new ReadyInput(hosted));
        var key = await storing;
        var silo = await _silo.WaitAsync(cancellation);
        var coordinator = silo.Services.GetRequiredService<IGrainFactory>().GetGrain<ISearchGrain>(key.ToString());
        StoredSearch search;
        do
        {
            await coordinator.StartAsync();
            await FollowAsync(coordinator, progress, cancellation);
            search = await Store.Searches.GetAsync(key);
        } while (!SearchState.HasEnded(search.State));

        cancellation.ThrowIfCancellationRequested();
        return search.State == SearchState.Done
            ? search.Pulse
            : throw new NoModelException(search.Error ?? "The search was cancelled.");
    }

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

        public bool CanRun(NewSearch search) => true;

        public bool NeedsFence(NewSearch search) => false;

        public Task<ILoadedInput> LoadAsync(
            string tenant,
            string? id,
            NewSearch search,
            Action<long> admit,
            CancellationToken stop
        ) => input;
    }

    private sealed record ReadyInput(HostedJob Job) : ILoadedInput
    {
        public HostedJob CreateJob(NewSearch search) => Job;

        public void Dispose()
        {
            // The input belongs to the caller.
        }
    }
}

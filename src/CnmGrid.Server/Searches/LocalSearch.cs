using CnmGrid.Grains.Observability;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Reruns;

namespace CnmGrid.Server.Searches;

/// <summary>A job on a file of this machine.</summary>
/// <param name="Path">Where the input came from, for a later rerun; "-" for standard input.</param>
internal sealed record LocalJob(Job Job, IInput Input, string Path, SearchRequest Request, bool Fresh, Earlier? Earlier)
{
    /// <summary>Those of its result, once that is written.</summary>
    public IReadOnlyList<Warning> Warnings { get; set; } = [];

    /// <summary>Its result as that was written, unless it is a study.</summary>
    public IStoredResult? Result { get; set; }
}

/// <summary>One search on this machine, with the store in the output folder.</summary>
internal abstract class LocalSearch(string folder) : IDisposable
{
    /// <summary>How often progress is reported, and an interruption noticed.</summary>
    protected static readonly TimeSpan Watch = TimeSpan.FromMilliseconds(100);

    private readonly FolderStore _store = new(folder);

    protected Store Store => _store.Store;

    /// <summary>
    /// Starting a silo takes a core for a second, which is much of a pruned search or of one cell. So those go without,
    /// unless they are traced.
    /// </summary>
    /// <remarks>Nothing is written yet.</remarks>
    public static LocalSearch For(SearchRequest request, string folder, int? threads)
    {
        var options = request.ToOptions();
        var isShort =
            !request.Input.Study
            && options.Replicates == 0
            && (options.Prune || options.Cells.Count() == 1 || request.Input.By is not null);
        if (!isShort || Tracing.Source.HasListeners())
        {
            return new SiloSearch(folder, threads);
        }

        WarmUp.Begin(WarmUp.AnyColumns, options);
        return new DirectSearch(folder, threads);
    }

    /// <summary>Runs the job and writes its files. If cancelled, it stores the fits so far for the next run.</summary>
    /// <exception cref="NoModelException">The search failed.</exception>
    public Task<SearchPulse> RunAsync(LocalJob job, Action<SearchPulse> progress, CancellationToken cancellation)
    {
        ResultFolder.Prepare(folder);
        var storing = Task.Run(() => _store.AddSearchAsync(job.Path, job.Request, job.Fresh), CancellationToken.None);
        var hosted = new HostedJob(job.Job, new FolderPublisher(folder, Store, job));
        return RunAsync(new Begun(hosted, job.Fresh, storing, progress), cancellation);
    }

    public void Dispose() => _store.Dispose();

    protected abstract Task<SearchPulse> RunAsync(Begun begun, CancellationToken cancellation);

    /// <param name="Storing">Gives the search's key, once it is in the store.</param>
    protected sealed record Begun(HostedJob Hosted, bool Fresh, Task<SearchKey> Storing, Action<SearchPulse> Progress);
}

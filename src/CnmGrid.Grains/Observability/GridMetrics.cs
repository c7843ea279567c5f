using System.Diagnostics.Metrics;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Grains.Observability;

/// <summary>A silo's metrics. No label names a tenant or a search, so the number of series is fixed.</summary>
internal sealed class GridMetrics : IDisposable
{
    private static readonly string[] Outcomes =
    [
        .. Enum.GetNames<Outcome>().Select(System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName),
    ];

    private readonly Meter _meter = new(Tracing.Name);
    private readonly Counter<long> _fits;
    private readonly Counter<long> _retries;
    private readonly Counter<long> _searches;
    private readonly Histogram<double> _fitDuration;
    private readonly Histogram<double> _searchDuration;
    private long _waiting;
    private long _coordinating;

    public GridMetrics(ComputeThreads threads, MemoryShares memory, Capacity capacity)
    {
        _fits = _meter.CreateCounter<long>("cnmgrid.fits", description: "Fits computed on this silo, by outcome.");
        _retries = _meter.CreateCounter<long>(
            "cnmgrid.fit.retries",
            description: "Fits that this silo's coordinators sent again, by reason."
        );
        _searches = _meter.CreateCounter<long>(
            "cnmgrid.searches",
            description: "Runs of a search that ended on this silo, by how."
        );
        _fitDuration = _meter.CreateHistogram<double>(
            "cnmgrid.fit.duration",
            "s",
            "A fit's time on a compute thread.",
            advice: new() { HistogramBucketBoundaries = [0.0001, 0.001, 0.01, 0.1, 1, 10, 100, 1000] }
        );
        _searchDuration = _meter.CreateHistogram<double>(
            "cnmgrid.search.duration",
            "s",
            "From a search's submission to its result.",
            advice: new() { HistogramBucketBoundaries = [0.1, 1, 3, 10, 30, 100, 300, 1000, 10000] }
        );
        _meter.CreateObservableGauge("cnmgrid.slots", () => capacity.Threads, description: "Compute threads.");
        _meter.CreateObservableGauge("cnmgrid.slots.busy", () => threads.Busy, description: "Compute threads at work.");
        _meter.CreateObservableGauge(
            "cnmgrid.queue.depth",
            () => Interlocked.Read(ref _waiting) + threads.Waiting,
            description: "Fits waiting here, for a silo or for a thread."
        );
        _meter.CreateObservableGauge(
            "cnmgrid.searches.active",
            () => Interlocked.Read(ref _coordinating),
            description: "Searches that this silo coordinates."
        );
        _meter.CreateObservableGauge("cnmgrid.cache.size", () => memory.Bytes, "By", "Memory held by data sets.");
    }

    public static string NameOf(Outcome outcome) => Outcomes[(int)outcome];

    /// <summary>Reports each counter at zero, so that a rate sees its first rise.</summary>
    public void Announce()
    {
        Array.ForEach(Outcomes, outcome => _fits.Add(0, Tag("outcome", outcome)));
        Array.ForEach(["lost", "handed_back", "failed"], reason => _retries.Add(0, Tag("reason", reason)));
        Array.ForEach([SearchState.Done, SearchState.Failed, "stopped"], end => _searches.Add(0, Tag("end", end)));
    }

    public void FitEnded(Outcome outcome, TimeSpan busy)
    {
        _fits.Add(1, Tag("outcome", NameOf(outcome)));
        _fitDuration.Record(busy.TotalSeconds);
    }

    public void Retried(string reason) => _retries.Add(1, Tag("reason", reason));

    public void AddWaiting(int fits) => Interlocked.Add(ref _waiting, fits);

    public void RunBegan() => Interlocked.Increment(ref _coordinating);

    public void RunEnded(string end, TimeSpan? sinceSubmission)
    {
        Interlocked.Decrement(ref _coordinating);
        _searches.Add(1, Tag("end", end));
        if (sinceSubmission is { } duration)
        {
            _searchDuration.Record(duration.TotalSeconds);
        }
    }

    public void Dispose() => _meter.Dispose();

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);
}

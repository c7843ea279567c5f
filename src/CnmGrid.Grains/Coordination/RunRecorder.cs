using System.Diagnostics;

namespace CnmGrid.Grains.Coordination;

/// <summary>
/// A run's dealings with the store. Results are written in batches, and kept in memory while the store is away.
/// </summary>
/// <remarks>A batch that is lost in a crash is simply computed again.</remarks>
internal sealed class RunRecorder(Store store, Run run) : IProgress<SearchProgress>, IDisposable
{
    /// <summary>What a waiting result takes beside its own bytes: its key, and the arrays' headers.</summary>
    private const long BytesPerEntry = 100;

    private const double LeastPauseSeconds = 0.25;

    /// <summary>Half the silence after which a sweep looks for the coordinator.</summary>
    private const double MostPauseSeconds = 0.75;

    /// <summary>A slow write means a busy silo or database, which fewer and larger batches relieve.</summary>
    private const int PausePerWrite = 10;

    private const long MostUnwritten = 256 << 20;

    private readonly Lock _gate = new();
    private readonly SemaphoreSlim _writing = new(1);
    private List<(byte[] Key, byte[] Result)> _unwritten = [];
    private long _unwrittenBytes;
    private TimeSpan _busy;
    private long _standingsWritten;
    private SearchProgress? _progress;
    private int _reused;

    public SearchPulse Pulse =>
        _progress is not { } now
            ? new SearchPulse("starting")
            : new SearchPulse(
                now.Stage,
                now.Fraction,
                now.FitsDone,
                Math.Min(_reused, now.FitsDone),
                now.Leader?.ToString(),
                now.Score
            );

    /// <summary>Whether so much awaits the store that no more should be computed.</summary>
    public bool IsFull => _unwrittenBytes > MostUnwritten;

    public bool HasUnwritten => _unwrittenBytes > 0;

    public void Dispose() => _writing.Dispose();

    public void Report(SearchProgress value) => _progress = value;

    public Standings Standings { get; } = new();

    /// <summary>The stored result of each item, or null.</summary>
    public async Task<WorkResult?[]> FindAsync(KeyedItem[] items, CancellationToken cancellation)
    {
        var keys = Array.ConvertAll(items, item => item.Key);
        var rows = run.HasFits
            ? await Store.PatientlyAsync(
                () => store.Runs.FindFitsAsync(run, Array.ConvertAll(keys, BitConverter.GetBytes)),
                cancellation
            )
            : [];
        var found = rows.DistinctBy(row => BitConverter.ToUInt128(row.Key))
            .ToDictionary(row => BitConverter.ToUInt128(row.Key), row => row.Result);
        _reused += keys.Count(found.ContainsKey);
        return Array.ConvertAll(items, item =>
            found.TryGetValue(item.Key, out var bytes) ? WorkCodec.DecodeResult(item.Item, bytes) : null
        );
    }

    /// <summary>By fit, the tries that began and never ended.</summary>
    public Task<Dictionary<string, long>> FindAttemptsAsync(CancellationToken cancellation) =>
        Store.PatientlyAsync(() => store.Runs.ListAttemptsAsync(run.Search), cancellation);

    public void Add(UInt128 key, byte[] result, TimeSpan busy)
    {
        lock (_gate)
        {
            _unwritten.Add((BitConverter.GetBytes(key), result));
            _unwrittenBytes = _unwrittenBytes + result.Length + BytesPerEntry;
            _busy += busy;
        }
    }

    /// <summary>
    /// Writes at intervals, which is also the run's heartbeat. Returns when the search has been cancelled or deleted.
    /// </summary>
    public async Task KeepAsync(CancellationToken cancellation)
    {
        var writing = new Stopwatch();
        do
        {
            var pause = Math.Clamp(PausePerWrite * writing.Elapsed.TotalSeconds, LeastPauseSeconds, MostPauseSeconds);
            await Task.Delay(TimeSpan.FromSeconds(pause), cancellation);
            writing.Restart();
        } while (await Store.PatientlyAsync(() => WriteAsync(leaving: false), cancellation));
    }

    /// <returns>False if the search has ended or is gone.</returns>
    public async Task<bool> WriteAsync(bool leaving)
    {
        await _writing.WaitAsync();
        RunUpdate update;
        var version = Standings.Version;
        lock (_gate)
        {
            update = new RunUpdate(
                [.. _unwritten],
                _busy,
                Pulse,
                version > _standingsWritten ? Standings.ToJson() : null,
                leaving
            );
        }

        try
        {
            var wanted = await store.Runs.RecordAsync(run, update);
            lock (_gate)
            {
                _unwritten = _unwritten[update.Fits.Count..];
                _busy -= update.Busy;
                _unwrittenBytes = _unwritten.Sum(fit => fit.Result.Length + BytesPerEntry);
                _standingsWritten = version;
            }

            return wanted;
        }
        finally
        {
            _writing.Release();
        }
    }
}

using System.Diagnostics.Metrics;
using CnmGrid.Grains.Observability;
using CnmGrid.Reports.Rows;

namespace CnmGrid.Server.Models;

/// <summary>Running counts of scored rows. They go to the store every second, so a crash loses at most that.</summary>
internal sealed class LiveCounts : Chore
{
    /// <summary>Only so many versions get series of their own on a silo, which bounds the metric.</summary>
    private const int MostSeries = 50;

    private readonly Store _store;
    private readonly Meter _meter = new(Tracing.Name);
    private readonly Counter<long> _metric;
    private readonly HashSet<string> _labelled = [];
    private readonly Lock _lock = new();
    private Dictionary<(string Tenant, string Id, string Name), long> _unsaved = [];

    public LiveCounts(Store store, ILogger<LiveCounts> logger)
        : base(TimeSpan.FromSeconds(1), logger)
    {
        _store = store;
        _metric = _meter.CreateCounter<long>(
            "cnmgrid.scored",
            description: "Rows, outliers and unscored rows, by the id of a model's version."
        );
    }

    public void Add(AnswerKey key, ScoreCounts counts)
    {
        lock (_lock)
        {
            var isLabelled =
                key.Version is not null
                && (_labelled.Contains(key.Id) || (_labelled.Count < MostSeries && _labelled.Add(key.Id)));
            foreach (var (name, count) in counts.All)
            {
                Keep((key.Tenant, key.Id, name), count);
                if (name is ScoreCounts.Rows or ScoreCounts.Outliers or ScoreCounts.Unscored)
                {
                    _metric.Add(count, new("version_id", isLabelled ? key.Id : "other"), new("count", name));
                }
            }
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await TryAsync(() => RoundAsync(cancellationToken));
    }

    public override void Dispose()
    {
        _meter.Dispose();
        base.Dispose();
    }

    protected override async Task RoundAsync(CancellationToken stop)
    {
        Dictionary<(string Tenant, string Id, string Name), long> taken;
        lock (_lock)
        {
            (taken, _unsaved) = (_unsaved, []);
        }

        foreach (var own in taken.GroupBy(each => each.Key.Tenant))
        {
            try
            {
                var rows = own.Where(each => each.Key.Name == ScoreCounts.Rows).Sum(each => each.Value);
                await _store.Models.CountAsync(
                    own.Key,
                    rows,
                    own.Select(each => (each.Key.Id, each.Key.Name, each.Value))
                );
            }
            catch (Exception failure) when (failure is RefusalException or System.Data.Common.DbException)
            {
                lock (_lock)
                {
                    own.ToList().ForEach(each => Keep(each.Key, each.Value));
                }
            }
        }
    }

    private void Keep((string, string, string) key, long count) =>
        _unsaved[key] = _unsaved.GetValueOrDefault(key) + count;
}

using CnmGrid.Reports.Rows;
using CnmGrid.Server.Searches;
using Microsoft.Extensions.Caching.Memory;

namespace CnmGrid.Server.Models;

/// <summary>A finished search or a model's version. Neither ever changes.</summary>
/// <param name="Version">Null for a search.</param>
internal sealed record AnswerKey(string Tenant, string Id, StoredVersion? Version = null)
{
    public static AnswerKey Of(string tenant, StoredVersion version) => new(tenant, version.Id, version);
}

internal sealed record SavedAnswer(IStoredResult Result, Baseline? Baseline, Scorer Scorer);

/// <summary>The answers that this silo has lately scored with. Each second it frees those that were deleted.</summary>
internal sealed class SavedAnswers(Store store, ILogger<SavedAnswers> logger) : Chore(Remembered, logger)
{
    /// <summary>Counted as the bytes of their result.json.</summary>
    private const long MostBytes = 128 << 20;

    /// <summary>A moved alias or a deletion reaches every silo within this.</summary>
    private static readonly TimeSpan Remembered = TimeSpan.FromSeconds(1);

    private readonly MemoryCache _kept = new(new MemoryCacheOptions { SizeLimit = MostBytes });
    private readonly MemoryCache _chosen = new(new MemoryCacheOptions());

    /// <summary>Loading has its own turns, so that it never waits for a file.</summary>
    private readonly Readers _loaders = new();

    /// <summary>Those that have an answer in memory.</summary>
    public IEnumerable<string> Tenants => _kept.Keys.OfType<AnswerKey>().Select(key => key.Tenant);

    public async Task<AnswerKey> ResolveAsync(VersionChoice choice)
    {
        var until = DateTimeOffset.UtcNow + Remembered;
        return _chosen.Get<AnswerKey>(choice)
            ?? _chosen.Set(choice, AnswerKey.Of(choice.Tenant, await store.Models.GetAsync(choice)), until);
    }

    /// <summary>A change that is made through this silo shows here at once.</summary>
    public void ForgetChoices() => _chosen.Clear();

    public async Task<SavedAnswer> GetAsync(AnswerKey key, CancellationToken cancellation) =>
        _kept.Get<SavedAnswer>(key)
        ?? await _loaders.RunAsync(
            key.Tenant,
            async () => _kept.Get<SavedAnswer>(key) ?? await LoadAsync(key, cancellation),
            cancellation
        );

    public Chunks FilesOf(AnswerKey key) => key.Version is null ? store.Searches.Results : store.Models.Files;

    public override void Dispose()
    {
        _kept.Dispose();
        _chosen.Dispose();
        _loaders.Dispose();
        base.Dispose();
    }

    protected override async Task RoundAsync(CancellationToken stop)
    {
        foreach (var keys in _kept.Keys.OfType<AnswerKey>().GroupBy(key => key.Tenant))
        {
            var living = await store.Models.LivingAsync(keys.Key, keys.Select(key => key.Id));
            keys.ExceptBy(living, key => key.Id).ToList().ForEach(_kept.Remove);
        }
    }

    private async Task<SavedAnswer> LoadAsync(AnswerKey key, CancellationToken cancellation)
    {
        using var saved = await FilesOf(key).FindAsync(key.Tenant, key.Id, ResultDocument.FileName, cancellation)
            ?? throw RefusalException.NotFound(key.Version is null ? "search" : "model");
        using var baseline = await FilesOf(key).FindAsync(key.Tenant, key.Id, Baseline.FileName, cancellation);
        var answer = await OwnThread.RunAsync(() =>
        {
            var result = ResultJson.Read(saved.OpenRead(), ResultDocument.FileName);
            return new SavedAnswer(result, Baseline.Read(baseline?.OpenRead(), result), new Scorer(result));
        });
        return _kept.Set(
            key,
            answer,
            new MemoryCacheEntryOptions { Size = saved.Stream.Length, SlidingExpiration = TimeSpan.FromMinutes(30) }
        );
    }
}

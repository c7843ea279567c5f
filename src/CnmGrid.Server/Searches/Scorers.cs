using CnmGrid.Reports.Rows;
using Microsoft.Extensions.Caching.Memory;

namespace CnmGrid.Server.Searches;

/// <summary>
/// The models that this silo has lately scored with. A finished search never changes, so none goes stale.
/// </summary>
internal sealed class Scorers(Store store, Readers readers) : IDisposable
{
    /// <summary>Counted as the bytes of their result.json.</summary>
    private const long MostBytes = 128 << 20;

    private readonly MemoryCache _kept = new(new MemoryCacheOptions { SizeLimit = MostBytes });

    public async Task<Scorer> GetAsync(SearchKey search, CancellationToken cancellation) =>
        _kept.Get<Scorer>(search)
        ?? await readers.RunAsync(
            search.Tenant,
            async () => _kept.Get<Scorer>(search) ?? await LoadAsync(search, cancellation),
            cancellation
        );

    public void Dispose() => _kept.Dispose();

    private async Task<Scorer> LoadAsync(SearchKey search, CancellationToken cancellation)
    {
        using var saved = await store.FindFileAsync(search, ResultDocument.FileName, cancellation)
            ?? throw RefusalException.NotFound("search");
        var scorer = await OwnThread.RunAsync(() =>
            new Scorer(ResultJson.Read(saved.OpenRead(), ResultDocument.FileName))
        );
        var kept = new MemoryCacheEntryOptions
        {
            Size = saved.Stream.Length,
            SlidingExpiration = TimeSpan.FromMinutes(30),
        };
        return _kept.Set(search, scorer, kept);
    }
}

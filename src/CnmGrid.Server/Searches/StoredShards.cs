using CnmGrid.Mixtures.Work;
using CnmGrid.Tables;
using CnmGrid.Tables.Loading;

namespace CnmGrid.Server.Searches;

/// <summary>A stored data set, of which each silo fetches only the shards that it is given.</summary>
/// <param name="table">What was loaded of it, if a search did that.</param>
internal sealed class StoredShards(Store store, string tenant, Dataset dataset, LoadedTable? table) : IShardHost
{
    private static string DigestName => $"{Builds.Current}-digest";

    public Dataset Dataset => dataset;

    /// <summary>Null unless the search's coordinator has shared one.</summary>
    public static async Task<TableDigest?> FindDigestAsync(
        Store store,
        SearchKey search,
        CancellationToken cancellation
    )
    {
        using var packed = new MemoryStream();
        using var found = await store.FindFileAsync(search, ShelfStore.NameOf(DigestName), cancellation);
        await (found?.OpenRead() ?? Stream.Null).CopyToAsync(packed, cancellation);
        return found is null ? null : Parcel.Unpack<TableDigest>(packed.ToArray());
    }

    public async Task ShareAsync(SearchKey search, CancellationToken cancellation)
    {
        if (table?.ToDigest() is { } digest)
        {
            using var packed = new MemoryStream(Parcel.Pack(digest));
            await Store.PatientlyAsync(() => store.Shelves.PutAsync(search, DigestName, packed), cancellation);
        }
    }

    public Func<WorkResult?> Begin(SearchKey search, ShardPass shard, CancellationToken cancellation) =>
        ShardedPasses.CanRun(shard)
            ? ShardedPasses.Begin(shard, Open(cancellation), new Shelf(store, search, cancellation), cancellation)
            : throw RefusalException.Unavailable("The shard is for another build.", retrySeconds: 1);

    public ShardedPasses PassesOf(SearchKey search, Rounds rounds) =>
        new(rounds, new Shelf(store, search, rounds.Cancellation), dataset.Bytes);

    public InputFile Open(CancellationToken cancellation)
    {
        // A table is opened several times to find its layout.
        var first = new Lazy<byte[]>(() => Fetch(0));
        byte[] Fetch(long position) =>
            Await(() => store.Datasets.ReadAsync(tenant, dataset.Id, position), cancellation);
        return new InputFile(dataset.Name, () =>
            new ChunkReader(dataset.Bytes, position => position == 0 ? first.Value : Fetch(position))
        );
    }

    /// <summary>Blocks, through any outage. What is gone was deleted or has ended, so its work is no longer wanted.</summary>
    private static T Await<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return Store.PatientlyAsync(work, cancellation).GetAwaiter().GetResult();
        }
        catch (RefusalException refusal)
        {
            throw new OperationCanceledException(refusal.Message, refusal);
        }
    }

    private sealed class ChunkReader(long length, Func<long, byte[]> fetch) : SeekableReader
    {
        private (long Start, byte[] Bytes) _chunk = (-1, []);

        public override long Length => length;

        protected override int ReadAt(long position, Span<byte> buffer)
        {
            if (position >= length)
            {
                return 0;
            }

            var start = position - (position % Chunks.Size);
            _chunk = _chunk.Start == start ? _chunk : (start, fetch(start));
            var rest = _chunk.Bytes.AsSpan((int)(position - start));
            var count = Math.Min(rest.Length, buffer.Length);
            rest[..count].CopyTo(buffer);
            return count;
        }
    }

    private sealed class Shelf(Store store, SearchKey search, CancellationToken cancellation) : IShelf
    {
        public string Name => search.Id;

        public void Put(string name, Stream content) =>
            Await(() => store.Shelves.PutAsync(search, name, content), cancellation);

        public byte[] Take(string name) =>
            Await(
                async () =>
                {
                    using var content = new MemoryStream();
                    await store.Searches.Results.CopyToAsync(
                        search.Tenant,
                        search.Id,
                        ShelfStore.NameOf(name),
                        content,
                        cancellation
                    );
                    return content.ToArray();
                },
                cancellation
            );
    }
}

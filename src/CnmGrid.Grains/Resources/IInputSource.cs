namespace CnmGrid.Grains.Resources;

/// <summary>How grains reach a search's input. The host supplies it, so grains know no file format.</summary>
internal interface IInputSource
{
    /// <summary>Equal for two searches of one tenant that read the same table in the same way.</summary>
    string DataKey(NewSearch search);

    /// <summary>Whether this version has all of a stored search's options. A later one may have stored it.</summary>
    bool CanRun(NewSearch search);

    /// <summary>Whether the first release lacks one of its options.</summary>
    bool NeedsFence(NewSearch search);

    /// <param name="id">Null for a search that is not stored yet.</param>
    /// <param name="admit">Told the memory that the table will take, before it is loaded.</param>
    /// <exception cref="InputException">The file cannot be read as the search asks.</exception>
    Task<ILoadedInput> LoadAsync(
        string tenant,
        string? id,
        NewSearch search,
        Action<long> admit,
        CancellationToken stop
    );
}

/// <summary>A file that has been read.</summary>
internal interface ILoadedInput : IDisposable
{
    /// <summary>The first job on a large table takes a while to make.</summary>
    /// <exception cref="InputException">The search does not suit the file.</exception>
    HostedJob CreateJob(NewSearch search);
}

/// <summary>A job, and where its result goes.</summary>
internal sealed record HostedJob(Job Job, IPublisher Publisher, IShardHost? Shards = null)
{
    /// <summary>See <see cref="WorkCodec.Scope"/>.</summary>
    public string Scope { get; } = WorkCodec.Scope(Job);

    /// <summary>The name under which a search's fits are stored. A fresh search shares none.</summary>
    public string StoredScope(SearchKey search, bool fresh) => fresh ? $"{Scope}/{search.Id}" : Scope;
}

internal interface IPublisher
{
    /// <summary>Writes the result's files, and marks the search as done.</summary>
    /// <param name="rounds">For any passes over the rows.</param>
    Task PublishAsync(SearchKey search, IJobResult result, Rounds rounds);
}

/// <summary>A file that the silos read in shards.</summary>
internal interface IShardHost
{
    /// <summary>Before a search's first round, stores what spares the other silos a read of the whole file.</summary>
    Task ShareAsync(SearchKey search, CancellationToken cancellation);

    /// <summary>Gives the function that advances a shard.</summary>
    /// <exception cref="RefusalException">It is for another build.</exception>
    Func<WorkResult?> Begin(SearchKey search, ShardPass shard, CancellationToken cancellation);
}

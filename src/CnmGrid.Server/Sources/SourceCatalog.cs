using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Grains.Tenants;

namespace CnmGrid.Server.Sources;

/// <summary>A place that the operator lets some tenants read: a prefix in a bucket, or else a database.</summary>
/// <param name="Tenants">Their names, or * for all.</param>
/// <param name="Prefix">In it, {tenant} stands for the tenant's name.</param>
internal sealed record SourceEntry(
    string Name,
    IReadOnlyList<string> Tenants,
    string? Bucket = null,
    string Prefix = "",
    string? Endpoint = null,
    string? Region = null,
    string? AccessKey = null,
    string? SecretKey = null,
    string? Database = null
);

/// <summary>A source as a tenant sees it.</summary>
/// <param name="Takes">path or query.</param>
internal sealed record GrantedSource(string Name, string Takes);

/// <summary>What to read from a source.</summary>
/// <param name="Path">In a store, below the source's prefix.</param>
/// <param name="Query">For a database, one SELECT.</param>
/// <param name="Name">For the data set. By default, the path's or the source's.</param>
internal sealed record SourceRead(string? Path = null, string? Query = null, string? Name = null);

/// <summary>The operator's sources. A tenant never gives or sees a host or a credential.</summary>
internal sealed partial class SourceCatalog(
    IReadOnlyList<SourceEntry> sources,
    Store store,
    Intake intake,
    ILogger<SourceCatalog> logger
) : IDisposable
{
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>A slow source must not hold up the reading of uploaded files.</summary>
    private readonly Readers _readers = new();

    /// <exception cref="InputException">The file is not a list of sources.</exception>
    public static IReadOnlyList<SourceEntry> Load(string? path)
    {
        const string Remedy = "Each source has a name, its tenants, and either a bucket or a database.";
        try
        {
            var read = path is null
                ? []
                : JsonSerializer.Deserialize<SourceEntry[]>(File.ReadAllBytes(path), Strict) ?? [];
            return
                read.All(source =>
                    source is not null
                    && TenantStore.IsName(source.Name)
                    && source.Bucket is null != source.Database is null
                )
                && read.DistinctBy(source => source.Name).Count() == read.Length
                ? read
                : throw new InputException($"--sources lists a source that is not whole, or a name twice. {Remedy}");
        }
        catch (JsonException fault)
        {
            // Its text is not repeated, since it holds secrets.
            throw new InputException($"--sources is not valid at {fault.Path}. {Remedy}");
        }
    }

    public IEnumerable<GrantedSource> Of(string tenant) =>
        Granted(tenant).Select(source => new GrantedSource(source.Name, source.Bucket is null ? "query" : "path"));

    /// <exception cref="RefusalException">The tenant has no such source, or the read does not suit it.</exception>
    public SourceEntry Check(string tenant, string? name, SourceRead read)
    {
        var source = Granted(tenant).FirstOrDefault(each => each.Name == name)
            ?? throw RefusalException.NotFound("source");
        if (source.Bucket is null)
        {
            return read is { Path: null, Query.Length: > 0 } && !read.Query.Contains('\0')
                ? source
                : throw RefusalException.Invalid("That source takes a query, and no path.");
        }

        var isBelow =
            read.Path?.Split('/')
                .All(part => part is not ("" or "." or "..") && !part.Any(c => c == '\\' || char.IsControl(c))) == true;
        return isBelow && read is { Query: null, Path.Length: <= 1000 }
            ? source
            : throw RefusalException.Invalid(
                "That source takes a path below its prefix, such as 2027/may.csv, and no query."
            );
    }

    /// <summary>Makes a data set, within the tenant's quotas.</summary>
    public async Task<Dataset> ImportAsync(
        string tenant,
        string? name,
        SourceRead read,
        string? idempotencyKey,
        CancellationToken cancellation
    )
    {
        var source = Check(tenant, name, read);
        var limits = (await store.Tenants.GetAsync(tenant)).Limits;
        using var copy = new ScratchFile();
        void CheckSize(long bytes) => Intake.CheckUpload(limits, bytes);
        async Task<bool> CopyAsync()
        {
            await (
                source.Bucket is null
                    ? QueryReader.CopyAsync(
                        source.Database!,
                        read.Query!,
                        isTrusted: false,
                        copy.Stream,
                        CheckSize,
                        cancellation
                    )
                    : ObjectReader.CopyAsync(
                        () => ObjectReader.ClientOf(source.Endpoint, source.Region, source.AccessKey, source.SecretKey),
                        source.Bucket,
                        $"{source.Prefix.Replace("{tenant}", tenant, StringComparison.Ordinal).TrimEnd('/')}/{read.Path}".TrimStart(
                            '/'
                        ),
                        copy.Stream,
                        CheckSize,
                        cancellation
                    )
            );
            return true;
        }

        try
        {
            await _readers.RunAsync(tenant, CopyAsync, cancellation);
        }
        catch (SourceException failure)
        {
            LogFailed(source.Name, failure.Message);
            throw new RefusalException(Refusal.BadSource, "The source cannot be read. The operator's log says why.");
        }

        CheckSize(copy.Stream.Length);
        return await intake.AddDatasetAsync(
            tenant,
            read.Name ?? Path.GetFileName(read.Path) ?? source.Name,
            copy.Stream,
            idempotencyKey
        );
    }

    public void Dispose() => _readers.Dispose();

    private IEnumerable<SourceEntry> Granted(string tenant) =>
        sources.Where(source => source.Tenants.Intersect([tenant, "*"]).Any());

    [LoggerMessage(LogLevel.Warning, "Source {Source} failed. {Reason}")]
    private partial void LogFailed(string source, string reason);
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using CnmGrid.Mixtures.Saving;
using Orleans.Runtime.Messaging;

namespace CnmGrid.Client;

/// <summary>
/// A connection to a CnmGrid cluster. Get it from the host's services, after
/// <see cref="Registration.AddCnmGridClient"/>.
/// </summary>
public sealed class CnmGridClient
{
    private readonly IClusterClient _cluster;

    internal CnmGridClient(IClusterClient cluster) => _cluster = cluster;

    /// <summary>
    /// Acts for a tenant that exists, under its quotas. No key is asked for: choosing the right tenant is up to the
    /// caller.
    /// </summary>
    public TenantClient ForTenant(string tenant) =>
        tenant.Length > 0 && !tenant.Contains('/')
            ? new TenantClient(_cluster, tenant)
            : throw new InputException("A tenant's name is not empty, and has no slash.");
}

/// <summary>
/// One tenant's data sets and searches. Every method throws <see cref="CnmGridException"/> when the cluster refuses.
/// </summary>
/// <remarks>
/// Calls that are safe to repeat, which is all but uploads, ride out the loss of a silo or of the database for two
/// minutes.
/// </remarks>
public sealed class TenantClient
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly IClusterClient _cluster;
    private readonly string _name;

    internal TenantClient(IClusterClient cluster, string name)
    {
        _cluster = cluster;
        _name = name;
    }

    private ITenantGrain Tenant => _cluster.GetGrain<ITenantGrain>(_name);

    /// <summary>Uploads a file in any format that the command reads, and returns the data set's id.</summary>
    /// <param name="content">The file, which is read to its end.</param>
    /// <param name="name">Its name, for the report.</param>
    /// <param name="idempotencyKey">A repeat with the same key and file gives the same id.</param>
    /// <param name="cancellation">Stops the upload.</param>
    public async Task<string> UploadAsync(
        Stream content,
        string name,
        string? idempotencyKey = null,
        CancellationToken cancellation = default
    )
    {
        var upload = _cluster.GetGrain<IUploadGrain>($"{_name}/{Guid.NewGuid():N}");
        var buffer = new byte[1 << 20];
        var position = 0L;
        ValueTask<int> FillAsync() =>
            content.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellation);
        for (int read; (read = await FillAsync().ConfigureAwait(false)) > 0; position += read)
        {
            await CallAsync(() => Done(upload.AppendAsync(position, buffer[..read])), TimeSpan.Zero, cancellation)
                .ConfigureAwait(false);
        }

        return await CallAsync(() => upload.CompleteAsync(position, name, idempotencyKey), TimeSpan.Zero, cancellation)
            .ConfigureAwait(false);
    }

    /// <summary>Starts a search, and returns its id. A fault in the options or the file is refused at once.</summary>
    /// <param name="datasetId">An uploaded file.</param>
    /// <param name="order">What to search; null for the defaults.</param>
    /// <param name="idempotencyKey">A repeat with the same key and order gives the same id.</param>
    /// <param name="cancellation">Stops waiting; the search may start all the same.</param>
    /// <exception cref="InputException">An option is out of range.</exception>
    public Task<string> SubmitAsync(
        string datasetId,
        SearchOrder? order = null,
        string? idempotencyKey = null,
        CancellationToken cancellation = default
    )
    {
        var request = (order ?? new SearchOrder()).ToJson();
        var key = idempotencyKey ?? Guid.NewGuid().ToString();
        if ((order?.Name ?? (object?)order?.Tags) is not null)
        {
            return SubmitNamedAsync(datasetId, order!, key, cancellation);
        }

        var trace = Activity.Current?.Id;
        return CallAsync(
            () => Tenant.SubmitAsync(datasetId, request, order?.Fresh ?? false, key, trace),
            Patience,
            cancellation
        );
    }

    /// <summary>
    /// The search's status now, and at each change, up to and including the one in which it has ended.
    /// </summary>
    public async IAsyncEnumerable<SearchStatus> WatchAsync(
        string searchId,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        for (SearchStatus? last = null; last?.State is null or SearchState.Queued or SearchState.Running; )
        {
            await Task.Delay(last is null ? 0 : 200, cancellation).ConfigureAwait(false);
            var status = new SearchStatus(
                await CallAsync(() => Tenant.GetStatusAsync(searchId, last is not null), Patience, cancellation)
                    .ConfigureAwait(false)
            );
            if (status != last)
            {
                yield return last = status;
            }
        }
    }

    /// <summary>Stops a search, unless it has ended. Its fits are kept, so that the same order carries on.</summary>
    public Task CancelAsync(string searchId, CancellationToken cancellation = default) =>
        CallAsync(() => Done(Tenant.CancelAsync(searchId)), Patience, cancellation);

    /// <summary>Deletes a search with its results and fits.</summary>
    public Task DeleteSearchAsync(string searchId, CancellationToken cancellation = default) =>
        CallAsync(() => Done(Tenant.DeleteSearchAsync(searchId)), Patience, cancellation);

    /// <summary>Deletes a data set with all its searches.</summary>
    public Task DeleteDatasetAsync(string datasetId, CancellationToken cancellation = default) =>
        CallAsync(() => Done(Tenant.DeleteDatasetAsync(datasetId)), Patience, cancellation);

    /// <summary>Copies one of a finished search's files, which has the bytes of a local run's.</summary>
    public async Task DownloadAsync(
        string searchId,
        ResultFile file,
        Stream target,
        CancellationToken cancellation = default
    )
    {
        var name = file switch
        {
            ResultFile.Rows => "rows.csv",
            ResultFile.Report => "report.html",
            _ => "result.json",
        };
        for (var (position, isLast) = (0L, false); !isLast; )
        {
            var reading = CallAsync(() => Tenant.ReadAsync(searchId, name, position), Patience, cancellation);
            (var bytes, isLast) = await reading.ConfigureAwait(false);
            await target.WriteAsync(bytes, cancellation).ConfigureAwait(false);
            position += bytes.Length;
        }
    }

    /// <summary>Fetches a finished search's winner.</summary>
    public async Task<Winner> GetWinnerAsync(string searchId, CancellationToken cancellation = default)
    {
        using var file = new MemoryStream();
        await DownloadAsync(searchId, ResultFile.Result, file, cancellation).ConfigureAwait(false);
        return WinnerOf(file.ToArray());
    }

    /// <summary>Makes a finished search the next version of a named model, and returns its number.</summary>
    public async Task<int> AddVersionAsync(string model, string searchId, CancellationToken cancellation = default) =>
        (
            await SendAsync(HttpMethod.Post, $"{RouteOf(model)}/versions", new { searchId }, cancellation)
                .ConfigureAwait(false)
        )
            .GetProperty("version")
            .GetInt32();

    /// <summary>Points an alias, such as live, at a version of a model.</summary>
    public Task SetAliasAsync(string model, string name, int version, CancellationToken cancellation = default) =>
        SendAsync(
            HttpMethod.Put,
            $"{RouteOf(model)}/aliases/{Uri.EscapeDataString(name)}",
            new { version },
            cancellation
        );

    /// <summary>
    /// Fetches a version of a model, to score with in this process: by its number, by an alias, or else the newest.
    /// </summary>
    public async Task<Winner> GetModelAsync(
        string model,
        int? version = null,
        string? aliasName = null,
        CancellationToken cancellation = default
    )
    {
        var query =
            (version is null ? "" : FormattableString.Invariant($"version={version}&"))
            + (aliasName is null ? "" : $"alias={Uri.EscapeDataString(aliasName)}");
        return WinnerOf(
            await BodyAsync(HttpMethod.Get, $"{RouteOf(model)}/result?{query}", body: null, key: null, cancellation)
                .ConfigureAwait(false)
        );
    }

    /// <summary>
    /// Calls any route of the HTTP API that takes and gives JSON, such as those of drift, sources, schedules and
    /// webhooks.
    /// </summary>
    /// <param name="method">The route's method.</param>
    /// <param name="route">Below /v1/, with any query.</param>
    /// <param name="body">It is sent as JSON, with its names in camel case.</param>
    /// <param name="cancellation">Stops waiting; the call may take effect all the same.</param>
    /// <returns>The answer, or an undefined element if it has no body.</returns>
    public async Task<JsonElement> SendAsync(
        HttpMethod method,
        string route,
        object? body = null,
        CancellationToken cancellation = default
    ) =>
        await BodyAsync(method, route, body, Guid.NewGuid().ToString(), cancellation).ConfigureAwait(false)
            is [_, ..] answer
            ? JsonSerializer.Deserialize<JsonElement>(answer)
            : default;

    private static string RouteOf(string model) => $"models/{Uri.EscapeDataString(model)}";

    private async Task<string> SubmitNamedAsync(
        string datasetId,
        SearchOrder order,
        string key,
        CancellationToken cancellation
    )
    {
        var body = JsonNode.Parse(order.ToJson())!;
        (body["datasetId"], body["fresh"], body["name"], body["tags"]) = (
            datasetId,
            order.Fresh,
            order.Name,
            JsonSerializer.SerializeToNode(order.Tags)
        );
        return (string)
            JsonNode.Parse(
                await BodyAsync(HttpMethod.Post, "searches", body, key, cancellation).ConfigureAwait(false)
            )!["id"]!;
    }

    private Task<byte[]> BodyAsync(
        HttpMethod method,
        string route,
        object? body,
        string? key,
        CancellationToken cancellation
    )
    {
        var json = body is null ? null : JsonSerializer.SerializeToUtf8Bytes(body, JsonSerializerOptions.Web);
        async Task<byte[]> TryAsync()
        {
            var (status, answer) = await Tenant.CallAsync(method.Method, route, json, key).ConfigureAwait(false);
            return status < 400
                ? answer
                : throw new RefusalException((Refusal)status, (string)JsonNode.Parse(answer)!["detail"]!);
        }

        return CallAsync(TryAsync, Patience, cancellation);
    }

    private static Winner WinnerOf(byte[] result)
    {
        var saved = JsonSerializer.Deserialize<SavedModel>(result, JsonSerializerOptions.Web)!;
        if (saved.Best is null)
        {
            throw new InputException("A search by groups has no single winner. Download its result or its rows.");
        }
        return saved.FormatVersion <= SavedModel.LatestVersion
            ? new Winner(saved)
            : throw new InputException(
                $"The result is in format {saved.FormatVersion}, from a later CnmGrid. Upgrade this client to read it."
            );
    }

    private static async Task<bool> Done(Task call)
    {
        await call.ConfigureAwait(false);
        return true;
    }

    private static async Task<T> CallAsync<T>(Func<Task<T>> call, TimeSpan patience, CancellationToken cancellation)
    {
        static bool IsOutage(Exception failure) =>
            failure
                is RefusalException { Reason: Refusal.Unavailable }
                    or OrleansException
                    or TimeoutException
                    or ConnectionFailedException;

        var clock = Stopwatch.StartNew();
        var retries = Retries.While(failure => IsOutage(failure) && clock.Elapsed < patience, pauseSeconds: 0.5);
        try
        {
            return await retries.RunAsync(() => call().WaitAsync(cancellation), cancellation).ConfigureAwait(false);
        }
        catch (Exception failure) when (IsOutage(failure))
        {
            throw new CnmGridException(
                Refusal.Unavailable,
                $"The cluster cannot be reached: {failure.Message}",
                TimeSpan.FromSeconds(2),
                failure
            );
        }
        catch (RefusalException refusal)
        {
            throw new CnmGridException(refusal.Reason, refusal.Message, refusal.RetryAfter);
        }
    }
}

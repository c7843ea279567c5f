using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CnmGrid.Contracts;
using CnmGrid.Server.Searches;
using CnmGrid.Storage;
using CnmGrid.Tables.Streams;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Cli.Remote;

/// <summary>
/// The HTTP API as the command uses it. Every call is safe to repeat, so it rides out a restart by trying again.
/// </summary>
internal sealed class ApiClient(HttpClient http) : IDisposable
{
    /// <summary>A server that has never answered is probably misnamed. One that has is probably restarting.</summary>
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan LaterPatience = TimeSpan.FromMinutes(10);

    /// <summary>
    /// The server repeats its status every few seconds, so a longer silence means that the connection is dead.
    /// </summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(15);

    private bool _hasAnswered;

    public static Option<string?> AddOption(Command command) =>
        command.Setting("--server", "url", "A CnmGrid server to use, with the key in CNMGRID_API_KEY.");

    public static ApiClient Require(string? server) =>
        Open(server) ?? throw new InputException("Name the server with --server or CNMGRID_SERVER.");

    /// <summary>Null if no server is named.</summary>
    public static ApiClient? Open(string? server)
    {
        if (server is null)
        {
            return null;
        }

        if (
            !Uri.TryCreate(server.TrimEnd('/') + "/v1/", UriKind.Absolute, out var address)
            || address.Scheme is not ("http" or "https")
        )
        {
            throw new InputException($"--server takes a URL such as http://127.0.0.1:5080; not '{server}'.");
        }

        var key = Environment.GetEnvironmentVariable("CNMGRID_API_KEY")?.Trim();
        if (string.IsNullOrEmpty(key) || key.Any(c => c is <= ' ' or > '~'))
        {
            throw new InputException("Put the server's API key, alone, in the environment variable CNMGRID_API_KEY.");
        }

        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = TimeSpan.FromSeconds(5),
            AllowAutoRedirect = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(1),
        };
        return new ApiClient(
            new HttpClient(handler)
            {
                BaseAddress = address,
                Timeout = Timeout.InfiniteTimeSpan,
                DefaultRequestHeaders = { Authorization = new("Bearer", key) },
            }
        );
    }

    /// <summary>Uploads a file and returns its id. The same file under the same name is stored once.</summary>
    public async Task<string> UploadAsync(string path)
    {
        using var file = Inputs.Open(path);

        // A quick first call proves the server and the key, so that a break in a long upload is known for a restart.
        await CallAsync<JsonElement>(() => new(HttpMethod.Get, "usage"));
        await using var whole = file.Open();
        var content = await SHA256.HashDataAsync(whole, Interruption.Token);
        var key = Convert.ToHexStringLower(SHA256.HashData([.. content, .. Encoding.UTF8.GetBytes(file.Name)]));
        HttpRequestMessage Upload() =>
            new(HttpMethod.Post, $"datasets?name={Uri.EscapeDataString(file.Name)}")
            {
                Content = new StreamContent(file.Open()),
                Headers = { { "Idempotency-Key", key }, { "Expect", "100-continue" } },
            };
        return (await CallAsync<Dataset>(Upload)).Id;
    }

    public Task<SearchStatus> StartAsync<T>(string route, T order)
    {
        var key = Guid.NewGuid().ToString();
        return CallAsync<SearchStatus>(() =>
            new(HttpMethod.Post, route)
            {
                Content = JsonContent.Create(order, options: Wire.Json),
                Headers = { { "Idempotency-Key", key } },
            }
        );
    }

    /// <summary>Any route, with any JSON. It gives the body of the answer.</summary>
    public Task<byte[]> RequestAsync(HttpMethod method, string route, JsonNode? body = null)
    {
        var key = Guid.NewGuid().ToString();
        return SendAsync(
            () =>
                new(method, route)
                {
                    Content = body is null ? null : JsonContent.Create(body),
                    Headers = { { "Idempotency-Key", key } },
                },
            (response, silence) => response.Content.ReadAsByteArrayAsync(silence.Token),
            Interruption.Token
        );
    }

    /// <summary>Sends a file to a route that scores it, and copies the answer. It gives the warnings.</summary>
    public Task<Warning[]> ScoreFileAsync(string route, InputFile file, Stream answer) =>
        SendAsync(
            () => new(HttpMethod.Post, route) { Content = new StreamContent(file.Open()) },
            async (response, silence) =>
            {
                await SaveAsync(response.Content, answer, silence);
                return response.Headers.TryGetValues(ScoringRoutes.WarningsHeader, out var given)
                    ? JsonSerializer.Deserialize<Warning[]>(given.First(), Wire.Json)!
                    : [];
            },
            Interruption.Token
        );

    /// <summary>Copies the answer of a route, however long.</summary>
    public Task FetchAsync(string route, Stream answer) =>
        SendAsync(
            () => new(HttpMethod.Get, route),
            (response, silence) => SaveAsync(response.Content, answer, silence),
            Interruption.Token
        );

    /// <summary>Null if there is no such thing.</summary>
    public async Task<byte[]?> FindAsync(string route)
    {
        try
        {
            return await RequestAsync(HttpMethod.Get, route);
        }
        catch (RefusalException refusal) when (refusal.Reason == Refusal.NotFound)
        {
            return null;
        }
    }

    public Task<SearchStatus> ChooseAsync(string id, Choice choice) => StartAsync($"{Search(id)}/choose", choice);

    public Task<SearchStatus> StatusAsync(string id) => CallAsync<SearchStatus>(() => new(HttpMethod.Get, Search(id)));

    public Task<SearchStatus> CancelAsync(string id, CancellationToken cancellation) =>
        CallAsync<SearchStatus>(() => new(HttpMethod.Post, $"{Search(id)}/cancel"), cancellation);

    public Task DeleteAsync(string route) =>
        SendAsync(() => new(HttpMethod.Delete, route), (_, _) => Task.FromResult(true), Interruption.Token);

    public async IAsyncEnumerable<T> ListAsync<T>(string route)
    {
        for (var query = ""; query is not null; )
        {
            var page = await CallAsync<Page<T>>(() => new(HttpMethod.Get, route + query));
            foreach (var item in page.Items)
            {
                yield return item;
            }

            query = page.Next is null
                ? null
                : $"{(route.Contains('?') ? '&' : '?')}after={Uri.EscapeDataString(page.Next)}";
        }
    }

    /// <summary>Follows a search to its end, and returns its last status.</summary>
    public Task<SearchStatus> WatchAsync(string id, Action<SearchPulse> progress) =>
        FetchAsync(id, "events", async (content, silence) =>
        {
            var events = SseParser.Create(await content.ReadAsStreamAsync(silence.Token), (_, data) =>
                JsonSerializer.Deserialize<SearchStatus>(data, Wire.Json)!
            );
            await foreach (var item in events.EnumerateAsync(silence.Token))
            {
                silence.CancelAfter(Silence);
                progress(item.Data.Pulse);
                if (SearchState.HasEnded(item.Data.State))
                {
                    return item.Data;
                }
            }

            throw new IOException("the server closed the stream");
        });

    public Task<IStoredResult> ResultAsync(string id) =>
        ReadAsync(id, ResultRoutes.Result, json => ResultJson.Read(json, "the server's result"));

    public async Task<Warning[]> WarningsAsync(SearchStatus search)
    {
        try
        {
            return search.Options.Input.Study
                ? []
                : await CallAsync<Warning[]>(() => new(HttpMethod.Get, $"{Search(search.Id)}/warnings"));
        }
        catch (RefusalException refusal) when (refusal.Reason == Refusal.NotFound)
        {
            // Servers of the first two releases have no such route.
            return [.. (await ResultAsync(search.Id)).Warnings.Select(Warning.Uncoded)];
        }
    }

    /// <summary>Null unless it is a rerun whose earlier search had a result when it ended.</summary>
    public async Task<byte[]?> FindChangesAsync(SearchStatus search) =>
        search.RerunOf is null ? null : await FindAsync($"{Search(search.Id)}/{ResultRoutes.Changes.Route}");

    /// <param name="input">The file that was searched, if it is on this machine.</param>
    /// <returns>What <see cref="FindChangesAsync"/> gives.</returns>
    public async Task<byte[]?> DownloadAsync(SearchStatus search, string folder, string? input = null)
    {
        ResultFolder.Prepare(folder);
        using var files = new ResultFolder(folder);
        var changes = await FindChangesAsync(search);
        if (changes is not null)
        {
            await files.Create(ResultRoutes.Changes.File).WriteAsync(changes);
        }

        // The results of the first two releases have none.
        if (await FindAsync($"{Search(search.Id)}/{ResultRoutes.Baseline.Route}") is { } baseline)
        {
            await files.Create(Baseline.FileName).WriteAsync(baseline);
        }

        foreach (var file in ResultRoutes.Of(search.Options))
        {
            var target = files.Create(file.File);
            await FetchAsync(search.Id, file.Route, (content, silence) => SaveAsync(content, target, silence));
        }

        files.Commit();
        try
        {
            await FolderStore.NoteInputAsync(folder, input, search.Options);
        }
        catch (InputException)
        {
            // A damaged store names no other file, and these results do not need it.
        }

        return changes;
    }

    public void Dispose() => http.Dispose();

    private static string Search(string id) =>
        id.Trim('.').Length > 0 ? $"searches/{Uri.EscapeDataString(id)}" : throw RefusalException.NotFound("search");

    private static async Task<long> SaveAsync(HttpContent content, Stream target, CancellationTokenSource silence)
    {
        target.SetLength(0);
        var source = await content.ReadAsStreamAsync(silence.Token);
        var buffer = new byte[1 << 16];
        for (int read; (read = await source.ReadAsync(buffer, silence.Token)) > 0; silence.CancelAfter(Silence))
        {
            try
            {
                target.Write(buffer, 0, read);
            }
            catch (IOException failure)
            {
                throw new FailureException($"The results cannot be saved: {failure.Message}");
            }
        }

        return target.Length;
    }

    private Task<T> FetchAsync<T>(string id, string route, Func<HttpContent, CancellationTokenSource, Task<T>> read) =>
        SendAsync(
            () => new(HttpMethod.Get, $"{Search(id)}/{route}"),
            (response, silence) => read(response.Content, silence),
            Interruption.Token
        );

    private Task<T> ReadAsync<T>(string id, Download file, Func<MemoryStream, T> read) =>
        FetchAsync(id, file.Route, async (content, silence) =>
        {
            using var body = new MemoryStream();
            await SaveAsync(content, body, silence);
            body.Position = 0;
            return read(body);
        });

    private Task<T> CallAsync<T>(Func<HttpRequestMessage> request, CancellationToken? cancellation = null) =>
        SendAsync(
            request,
            async (response, silence) => (await response.Content.ReadFromJsonAsync<T>(Wire.Json, silence.Token))!,
            cancellation ?? Interruption.Token
        );

    private async Task<T> SendAsync<T>(
        Func<HttpRequestMessage> make,
        Func<HttpResponseMessage, CancellationTokenSource, Task<T>> read,
        CancellationToken cancellation
    )
    {
        DateTime? failingSince = null;
        var told = "";
        async Task<T> TryAsync()
        {
            using var request = make();
            using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

            // A POST may have a large file to send or to read before it answers.
            silence.CancelAfter(request.Method == HttpMethod.Get ? Silence : TimeSpan.FromHours(1));
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token);
            silence.CancelAfter(Silence);
            _hasAnswered |= response.IsSuccessStatusCode || response.Headers.RetryAfter is not null;
            failingSince =
                response.IsSuccessStatusCode || response.StatusCode == HttpStatusCode.TooManyRequests
                    ? null
                    : failingSince;
            return response.IsSuccessStatusCode
                ? await read(response, silence)
                : throw await RefusalAsync(response, silence.Token);
        }

        bool IsPassing(Exception failure) =>
            !cancellation.IsCancellationRequested
            && failure
                is HttpRequestException
                    or IOException
                    or OperationCanceledException
                    or RefusalException { Reason: Refusal.Unavailable };

        bool IsWorthWaiting(Exception failure)
        {
            if (
                !IsPassing(failure)
                || DateTime.UtcNow - (failingSince ??= DateTime.UtcNow) > (_hasAnswered ? LaterPatience : FirstPatience)
            )
            {
                return false;
            }

            if (_hasAnswered && told != CauseOf(failure))
            {
                Terminal.Tell(
                    new ProgramEvent("progress", "waiting", $"Waiting for the server: {told = CauseOf(failure)}")
                );
            }

            return true;
        }

        try
        {
            return await Retries
                .While(IsWorthWaiting, pauseSeconds: 0.5, failure => (failure as RefusalException)?.RetryAfter)
                .RunAsync(TryAsync, cancellation);
        }
        catch (JsonException)
        {
            throw new FailureException($"{http.BaseAddress} does not answer as a CnmGrid server does. Check --server.");
        }
        catch (Exception failure) when (IsPassing(failure))
        {
            throw new FailureException(
                $"The server at {http.BaseAddress!.Authority} cannot be reached: {CauseOf(failure).TrimEnd('.')}. "
                    + "Check --server, and that it is running."
            );
        }
    }

    private static string CauseOf(Exception failure) =>
        failure is OperationCanceledException ? "it does not answer" : failure.Message;

    /// <summary>A refusal that waiting may cure counts as <see cref="Refusal.Unavailable"/>.</summary>
    private async Task<Exception> RefusalAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        var isProblem = response.Content.Headers.ContentType?.MediaType == "application/problem+json";
        var problem = isProblem
            ? await response.Content.ReadFromJsonAsync<ProblemDetails>(Wire.Json, cancellation)
            : null;
        var detail = problem?.Detail;
        var status = (int)response.StatusCode;
        return status switch
        {
            429 or 502 or 503 or 504 => new RefusalException(
                Refusal.Unavailable,
                detail ?? $"it answers {status}",
                response.Headers.RetryAfter?.Delta
            ),
            401 => new InputException("The server refused the key in CNMGRID_API_KEY: it is wrong or revoked."),
            >= 400 and < 500 when detail is not null => new RefusalException((Refusal)status, detail),
            _ => new FailureException(
                $"{http.BaseAddress!.Authority} answered {status} {response.ReasonPhrase}. "
                    + $"{detail ?? "Check --server."}"
            ),
        };
    }
}

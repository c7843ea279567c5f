using System.Net.Http.Json;
using System.Text.Json.Nodes;
using CnmGrid.Server.Api;

namespace CnmGrid.Harness;

/// <summary>The HTTP API with one key, without the command's retries, so that a test sees every answer.</summary>
internal sealed class Api(string url, string? key)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromMinutes(5),
    };

    public string Url => url;

    public string? Key => key;

    /// <param name="body">Bytes, content, or an object to send as JSON.</param>
    public Task<HttpResponseMessage> SendAsync(
        string method,
        string route,
        object? body = null,
        string? idempotencyKey = null
    )
    {
        var request = new HttpRequestMessage(new HttpMethod(method), url + route)
        {
            Content = body switch
            {
                null => null,
                byte[] bytes => new ByteArrayContent(bytes),
                HttpContent content => content,
                _ => JsonContent.Create(body, options: Wire.Json),
            },
        };
        request.Headers.Authorization = key is null ? null : new("Bearer", key);
        if (idempotencyKey is not null)
        {
            request.Headers.Add("Idempotency-Key", idempotencyKey);
        }

        return Http.SendAsync(request);
    }

    public async Task<byte[]> BytesAsync(string route, string method = "GET", object? body = null)
    {
        using var response = await SendAsync(method, route, body);
        return response.IsSuccessStatusCode
            ? await response.Content.ReadAsByteArrayAsync()
            : throw new HttpRequestException(
                $"{method} {route}: {await response.Content.ReadAsStringAsync()}",
                null,
                response.StatusCode
            );
    }

    public async Task<JsonNode> JsonAsync(string route, string method = "GET", object? body = null) =>
        JsonNode.Parse(await BytesAsync(route, method, body))!;

    public async Task<string> UploadAsync(string path) =>
        (string)
            (await JsonAsync($"/v1/datasets?name={Path.GetFileName(path)}", "POST", File.ReadAllBytes(path)))["id"]!;

    public async Task<string> SubmitAsync(object search) =>
        (string)(await JsonAsync("/v1/searches", "POST", search))["id"]!;

    public async Task<int> FitsDoneAsync(string id) => (int)(await JsonAsync($"/v1/searches/{id}"))["fitsDone"]!;

    /// <summary>Waits for a search to end, and returns its status.</summary>
    public async Task<JsonNode> EndOfAsync(string id, int seconds = 300, string of = "searches")
    {
        JsonNode status = null!;
        await Shell.UntilAsync(
            async () => Storage.SearchState.HasEnded((string)(status = await JsonAsync($"/v1/{of}/{id}"))["state"]!),
            $"search {id}",
            seconds
        );
        return status;
    }

    /// <summary>The sum of a metric's series on this silo.</summary>
    public async Task<double> MetricAsync(string name) =>
        System
            .Text.Encoding.UTF8.GetString(await BytesAsync("/metrics"))
            .Split('\n')
            .Where(line => line.Split('{', ' ')[0] == name)
            .Sum(line =>
                double.Parse(line[(line.LastIndexOf('}') + 1)..].Trim().Split(' ')[line.Contains('}') ? 0 : 1])
            );
}

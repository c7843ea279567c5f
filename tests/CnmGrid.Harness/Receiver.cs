using System.Collections.Concurrent;
using System.Net;

namespace CnmGrid.Harness;

internal sealed record Received(string Path, string Body, WebHeaderCollection Headers);

/// <summary>
/// Takes webhooks on loopback. /slow never answers, /moved redirects, and /flaky fails each message once.
/// </summary>
internal sealed class Receiver : IDisposable
{
    private readonly HttpListener _listener = new();

    public Receiver()
    {
        _listener.Prefixes.Add($"http://{Host}/");
        _listener.Start();
        _ = Task.Run(ListenAsync);
    }

    public string Host { get; } = $"127.0.0.1:{Shell.FreePort()}";

    public ConcurrentQueue<Received> Calls { get; } = new();

    public void Dispose() => _listener.Close();

    private async Task ListenAsync()
    {
        while (_listener.IsListening)
        {
            var call = await _listener.GetContextAsync();
            using var body = new StreamReader(call.Request.InputStream);
            var got = new Received(
                call.Request.Url!.AbsolutePath,
                await body.ReadToEndAsync(),
                new WebHeaderCollection { call.Request.Headers }
            );
            var isRepeat = Calls.Any(earlier =>
                earlier.Path == got.Path && earlier.Headers["webhook-id"] == got.Headers["webhook-id"]
            );
            Calls.Enqueue(got);
            if (got.Path != "/slow")
            {
                call.Response.StatusCode =
                    got.Path == "/moved" ? 307
                    : got.Path == "/flaky" && !isRepeat ? 500
                    : 204;
                call.Response.RedirectLocation = $"http://{Host}/followed";
                call.Response.Close();
            }
        }
    }
}

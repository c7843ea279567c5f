using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace CnmGrid.Server.Webhooks;

/// <summary>
/// Sends each stored event at least once, signed as Standard Webhooks specifies. Every webhook has its own turn, so a
/// slow receiver delays no other.
/// </summary>
internal sealed class WebhookSender(Store store, WebhookHosts hosts, ILogger<WebhookSender> logger)
    : Chore(TimeSpan.FromMilliseconds(500), logger)
{
    /// <summary>With pauses that grow fourfold from a second, up to 12 hours, these span about two days.</summary>
    private const int MostAttempts = 12;
    private const int MostPauseSeconds = 12 * 3600;
    private const int DaysKept = 30;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(1),
        }
    )
    {
        Timeout = Patience,
    };

    private DateTimeOffset _tidied;

    public override void Dispose()
    {
        _http.Dispose();
        base.Dispose();
    }

    protected override async Task RoundAsync(CancellationToken stop)
    {
        foreach (var (tenant, webhook) in await store.Webhooks.WaitingAsync())
        {
            Start(webhook, () => SendAllAsync(tenant, webhook, stop));
        }

        if (DateTimeOffset.UtcNow > _tidied.AddHours(1))
        {
            _tidied = DateTimeOffset.UtcNow;
            await store.Webhooks.ForgetAsync(_tidied.AddDays(-DaysKept));
        }
    }

    private async Task SendAllAsync(string tenant, string id, CancellationToken stop)
    {
        var webhook = await store.Webhooks.GetAsync(tenant, id);
        while (await store.Webhooks.TakeAsync(tenant, id, Patience * 1.5) is { } delivery)
        {
            var attempt = await SendAsync(webhook, delivery, stop);
            var tried = delivery.Attempts.Count;
            var isOver = attempt.Error is null || tried + 1 >= MostAttempts;
            DateTimeOffset? next = isOver
                ? null
                : DateTimeOffset.UtcNow.AddSeconds(Math.Min(1L << (2 * tried), MostPauseSeconds));
            await store.Webhooks.RecordAsync(tenant, id, delivery, attempt, next);
        }
    }

    private async Task<Attempt> SendAsync(Webhook webhook, Delivery delivery, CancellationToken stop)
    {
        var now = DateTimeOffset.UtcNow;
        if (!hosts.Allows(webhook.Url))
        {
            return new Attempt(now, Error: "The operator no longer allows its host.");
        }

        var (id, time) = ($"msg_{delivery.Id}", $"{now.ToUnixTimeSeconds()}");
        var body = JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                type = delivery.Type,
                timestamp = delivery.Created,
                data = delivery.Data,
            }
        );
        var key = Convert.FromBase64String(webhook.Secret![WebhookStore.SecretPrefix.Length..]);
        byte[] signed = [.. Encoding.UTF8.GetBytes($"{id}.{time}."), .. body];
        var signature = Convert.ToBase64String(HMACSHA256.HashData(key, signed));
        using var request = new HttpRequestMessage(HttpMethod.Post, webhook.Url)
        {
            Content = new ByteArrayContent(body)
            {
                Headers = { ContentType = new MediaTypeHeaderValue("application/json") },
            },
            Headers =
            {
                { "webhook-id", id },
                { "webhook-timestamp", time },
                { "webhook-signature", $"v1,{signature}" },
            },
        };
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
            var status = (int)response.StatusCode;
            return new Attempt(
                now,
                status,
                response.IsSuccessStatusCode
                    ? null
                    : $"It answered {status}.{(status / 100 == 3 ? " No redirect is followed." : "")}"
            );
        }
        catch (Exception failure)
            when (failure is HttpRequestException or OperationCanceledException && !stop.IsCancellationRequested)
        {
            return new Attempt(
                now,
                Error: failure is HttpRequestException
                    ? "It could not be reached."
                    : $"It did not answer within {Patience.Seconds} seconds."
            );
        }
    }
}

namespace CnmGrid.Server.Webhooks;

/// <summary>The hosts that the operator lets webhooks go to.</summary>
internal sealed class WebhookHosts(ServeOptions options)
{
    /// <summary>
    /// An entry without a port allows only the scheme's own. One that starts with *. allows all below it.
    /// </summary>
    public bool Allows(string? url)
    {
        if (
            !Uri.TryCreate(url, UriKind.Absolute, out var address)
            || address is not { Scheme: "http" or "https", UserInfo: "", OriginalString.Length: <= 2000 }
        )
        {
            return false;
        }

        var host = address.HostNameType == UriHostNameType.Dns ? address.IdnHost : address.Host;
        string[] names = [$"{host}:{address.Port}", .. address.IsDefaultPort ? (string[])[host] : []];
        return options.WebhookHosts.Any(entry =>
            names.Any(name =>
                entry.StartsWith("*.", StringComparison.Ordinal)
                    ? address.HostNameType == UriHostNameType.Dns
                        && name.EndsWith(entry[1..], StringComparison.OrdinalIgnoreCase)
                    : name.Equals(entry, StringComparison.OrdinalIgnoreCase)
            )
        );
    }
}

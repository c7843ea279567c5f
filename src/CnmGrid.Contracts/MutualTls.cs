using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using CnmGrid.Mixtures;
using Orleans.Connections.Security;

namespace CnmGrid.Contracts;

internal static class ClusterName
{
    /// <summary>One database holds one cluster, so the name never needs to differ.</summary>
    public const string Value = "cnmgrid";
}

/// <summary>
/// The certificate that a silo or client shows, and the authority that its peers' certificates must come from.
/// </summary>
/// <remarks>
/// Silos call each other by address, so names in certificates are not checked. Keep the authority for this cluster
/// alone.
/// </remarks>
/// <param name="chain">All of the certificate's file, which may hold intermediates.</param>
internal sealed class MutualTls(
    X509Certificate2 own,
    X509Certificate2Collection chain,
    X509Certificate2Collection authorities
)
{
    /// <summary>Told why a peer's certificate was refused.</summary>
    public event Action<string>? Refused;

    public X509Certificate2 Certificate => own;

    /// <summary>Why a peer with the same authority would refuse this certificate, or null.</summary>
    public string? OwnFault => FaultOf(own, sent: null);

    /// <summary>Reads three PEM files; null if none is given.</summary>
    public static MutualTls? Load(string? certificate, string? key, string? authority)
    {
        if (certificate is null || key is null || authority is null)
        {
            return (certificate ?? key ?? authority) is null
                ? null
                : throw new InputException("Mutual TLS needs a certificate, its key and an authority. Give all three.");
        }

        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(certificate);
            var authorities = new X509Certificate2Collection();
            authorities.ImportFromPemFile(authority);

            // Through PKCS #12, because Windows cannot use a key straight from PEM for TLS.
            using var pem = X509Certificate2.CreateFromPemFile(certificate, key);
            return authorities.Count > 0
                ? new MutualTls(
                    X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null),
                    chain,
                    authorities
                )
                : throw new CryptographicException($"'{authority}' holds no certificate");
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"The TLS files cannot be read ({failure.Message.TrimEnd('.')}). Each must be in PEM form."
            );
        }
    }

    /// <summary>Both ends of a connection must show a certificate from the authority.</summary>
    public void Require(TlsOptions secure)
    {
        secure.RemoteCertificateMode = secure.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        secure.RemoteCertificateValidation = (peer, sent, _) =>
        {
            var fault = FaultOf(peer, sent);
            if (fault is not null)
            {
                Refused?.Invoke(fault);
            }

            return fault is null;
        };

        // With the context the intermediates are sent too, for a peer whose own are others.
        var context = SslStreamCertificateContext.Create(own, chain, offline: true);
        secure.OnAuthenticateAsServer = (_, server) =>
        {
            var options = (SslServerAuthenticationOptions)server.SslServerAuthenticationOptions;
            options.ServerCertificateSelectionCallback = null;
            options.ServerCertificateContext = context;
        };
        secure.OnAuthenticateAsClient = (_, client) =>
        {
            var options = (SslClientAuthenticationOptions)client.SslClientAuthenticationOptions;
            options.TargetHost = ClusterName.Value;
            options.LocalCertificateSelectionCallback = null;
            options.ClientCertificateContext = context;
        };
    }

    private string? FaultOf(X509Certificate2? peer, X509Chain? sent)
    {
        if (peer is null)
        {
            return "it showed none";
        }

        using var path = new X509Chain();
        path.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        path.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        path.ChainPolicy.DisableCertificateDownloads = true;
        path.ChainPolicy.CustomTrustStore.AddRange(authorities);
        path.ChainPolicy.ExtraStore.AddRange(chain);
        path.ChainPolicy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        return path.Build(peer)
            ? null
            : string.Join(", ", path.ChainStatus.Select(status => status.StatusInformation.Trim().TrimEnd('.')));
    }
}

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
internal sealed record MutualTls(X509Certificate2 Certificate, X509Certificate2Collection Authorities)
{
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
            var authorities = new X509Certificate2Collection();
            authorities.ImportFromPemFile(authority);

            // Through PKCS #12, because Windows cannot use a key straight from PEM for TLS.
            using var pem = X509Certificate2.CreateFromPemFile(certificate, key);
            return authorities.Count > 0
                ? new MutualTls(X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null), authorities)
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
        secure.RemoteCertificateValidation = (peer, _, _) => Trusts(peer);
        secure.OnAuthenticateAsClient = (_, client) => client.TargetHost = ClusterName.Value;
    }

    private bool Trusts(X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.CustomTrustStore.AddRange(Authorities);
        return peer is not null && chain.Build(peer);
    }
}

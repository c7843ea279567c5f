using System.Globalization;
using CnmGrid.Mixtures;
using Npgsql;

namespace CnmGrid.Storage;

/// <summary>The connection keywords of libpq, as of PostgreSQL 18, in Npgsql's terms.</summary>
internal static class LibpqKeywords
{
    /// <exception cref="InputException">The keyword, or this value of it, cannot be honoured.</exception>
    public static void Set(NpgsqlConnectionStringBuilder settings, string keyword, string value)
    {
        try
        {
            if (!AsksNothing(keyword, value) && Setting(keyword, value) is var (key, setting))
            {
                settings[key] = setting;
            }
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The value is not repeated, since it may be a password.
            throw new InputException(
                $"--database has the setting '{keyword}', which is not supported, or not with that value. Take it out."
            );
        }

        // As in libpq, the system's authorities are trusted only with the host's name checked.
        if ((keyword, value) == ("sslrootcert", "system") && !settings.ShouldSerialize("SSL Mode"))
        {
            settings.SslMode = SslMode.VerifyFull;
        }
    }

    /// <summary>These only tune what the system does well enough, or ask for what is done anyway.</summary>
    private static bool AsksNothing(string keyword, string value) =>
        (keyword, value)
            is
                ("keepalives_count" or "tcp_user_timeout" or "fallback_application_name" or "sslcompression", _)
                or
                ("sslrootcert", "system")
                or
                ("sslsni", "1")
                or
                ("sslcertmode", "allow")
                or
                ("gssdelegation", "0")
                or
                ("replication", "0" or "false" or "off" or "no")
                or
                ("client_encoding", "auto")
                or
                ("ssl_min_protocol_version", "TLSv1" or "TLSv1.1" or "TLSv1.2")
                or
                ("ssl_max_protocol_version", "TLSv1.3")
                or
                ("min_protocol_version", "3.0")
                or
                ("max_protocol_version", _);

    private static (string Key, object Value) Setting(string keyword, string value) =>
        keyword switch
        {
            "user" => ("Username", value),
            "dbname" => ("Database", value),
            "connect_timeout" => ("Timeout", value),
            "keepalives" => ("Tcp Keepalive", int.Parse(value, CultureInfo.InvariantCulture) != 0),
            "keepalives_idle" => ("Tcp Keepalive Time", value),
            "keepalives_interval" => ("Tcp Keepalive Interval", value),
            "sslmode" => ("SSL Mode", value.Replace("-", "", StringComparison.Ordinal)),
            "ssl" or "requiressl" => ("SSL Mode", value is "true" or "1" ? SslMode.Require : SslMode.Prefer),
            "sslnegotiation" => ("SSL Negotiation", value),
            "sslrootcert" => ("Root Certificate", value),
            "sslcert" => ("SSL Certificate", value),
            "sslkey" => ("SSL Key", value),
            "sslpassword" => ("SSL Password", value),
            "gssencmode" => ("GSS Encryption Mode", value),
            "krbsrvname" => ("Kerberos Service Name", value),
            "require_auth" => (
                "Require Auth",
                value
                    .ToUpperInvariant()
                    .Replace("SCRAM-SHA-256", "ScramSHA256", StringComparison.Ordinal)
                    .Replace("PASSWORD", "Password", StringComparison.Ordinal)
                    .Replace("NONE", "None", StringComparison.Ordinal)
            ),
            "target_session_attrs" => ("Target Session Attributes", value),
            "load_balance_hosts" => ("Load Balance Hosts", value == "random"),
            _ => (keyword.Replace('_', ' '), value),
        };
}

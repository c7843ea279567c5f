using System.Text.RegularExpressions;
using CnmGrid.Mixtures;
using Npgsql;

namespace CnmGrid.Storage;

/// <summary>Reads a connection in Npgsql's form, or in either of libpq's.</summary>
internal static partial class PostgresSettings
{
    /// <exception cref="InputException">It is neither.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string connection)
    {
        // An outage must show within seconds. No state is kept in a session, so that PgBouncer may hand it to others.
        var settings = new NpgsqlConnectionStringBuilder
        {
            Timeout = 5,
            CommandTimeout = 30,
            HostRecheckSeconds = 1,
            MaxPoolSize = 16,
            NoResetOnClose = true,
            ApplicationName = "cnmgrid",
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        try
        {
            var given = Url().Match(AsUrl(connection)) is { Success: true } url
                ? FromUrl(url)
                : new NpgsqlConnectionStringBuilder(connection);
            foreach (var key in given.Keys.Where(given.ShouldSerialize))
            {
                settings[key] = given[key];
            }

            // Npgsql takes this only with several hosts. A single host that cannot be written is found out at the first
            // write.
            settings.TargetSessionAttributes =
                settings.Host?.Contains(',') == true ? settings.TargetSessionAttributes ?? "read-write" : null;
            return string.IsNullOrEmpty(settings.Host) ? throw new FormatException() : settings;
        }
        catch (Exception failure)
            when (failure
                    is not InputException
                        and (
                            ArgumentException
                            or FormatException
                            or KeyNotFoundException
                            or InvalidCastException
                            or OverflowException
                        )
            )
        {
            // The text is not repeated, since it may hold a password.
            throw new InputException(
                "--database takes postgres://user:password@host:5432/name, or Host=…;Database=…;Username=…;Password=…."
            );
        }
    }

    /// <summary>libpq's other form, host=… dbname=…, as its URL. Any other text stays as it is.</summary>
    private static string AsUrl(string connection)
    {
        if (Pairs().Match(connection) is not { Success: true } pairs || pairs.Groups["key"].Captures.Count < 2)
        {
            return connection;
        }

        var query = pairs
            .Groups["key"]
            .Captures.Zip(pairs.Groups["value"].Captures, (key, value) =>
                $"{key}={Uri.EscapeDataString(Escaped().Replace(value.Value, "$1"))}"
            );
        return $"postgres://?{string.Join('&', query)}";
    }

    [GeneratedRegex(@"^(\s*(?<key>[a-z_]+)\s*=\s*('(?<value>(\\.|[^'\\])*)'|(?<value>[^\s';]+))(\s+|$))+$")]
    private static partial Regex Pairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escaped();

    private static NpgsqlConnectionStringBuilder FromUrl(Match url)
    {
        string? Part(string name) =>
            url.Groups[name].Value is { Length: > 0 } text ? Uri.UnescapeDataString(text) : null;
        var settings = new NpgsqlConnectionStringBuilder
        {
            Username = Part("user"),
            Password = Part("password"),
            Database = Part("name"),
        };

        // A URL may leave the host out, and name it or a socket's folder in its query.
        var hosts = Part("hosts") ?? "localhost";
        string? ports = null;
        var query = url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries);
        foreach (var pair in query.Select(pair => pair.Split('=', 2)))
        {
            var value = Uri.UnescapeDataString(pair[^1]);
            switch (pair[0])
            {
                case "host" or "hostaddr":
                    hosts = value;
                    break;
                case "port":
                    ports = value;
                    break;
                default:
                    LibpqKeywords.Set(settings, pair[0], value);
                    break;
            }
        }

        SetHosts(settings, hosts.Split(','), ports?.Split(',') ?? ["5432"]);
        return settings;
    }

    /// <param name="ports">For the hosts that give none: one for each, or one for all.</param>
    private static void SetHosts(NpgsqlConnectionStringBuilder settings, string[] hosts, string[] ports)
    {
        (string Name, string Port) Place(string host, int i) =>
            host.LastIndexOf(':') is var colon && colon > host.LastIndexOf(']')
                ? (host[..colon], host[(colon + 1)..])
                : (host, ports[Math.Min(i, ports.Length - 1)]);
        var places = hosts.Select(Place).ToList();
        settings.Port = int.Parse(places[0].Port, System.Globalization.CultureInfo.InvariantCulture);
        settings.Host = places is [var only]
            ? only.Name.Trim('[', ']')
            : string.Join(',', places.Select(place => $"{place.Name}:{place.Port}"));
    }

    [GeneratedRegex(
        @"^postgres(ql)?://((?<user>[^:@/]*)(:(?<password>[^@/]*))?@)?(?<hosts>[^/?]*)(/(?<name>[^?]*))?(\?(?<query>.*))?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Url();
}

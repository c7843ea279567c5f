using Npgsql;

namespace CnmGrid.Harness;

/// <summary>A real PostgreSQL server of its own, on loopback, in a temporary folder.</summary>
/// <param name="host">Where it runs, if not on loopback.</param>
internal sealed class Postgres(NetworkHost? host) : IAsyncDisposable
{
    private readonly Folder _folder = new();
    private readonly int _port = Shell.FreePort();
    private int _databases;

    /// <summary>Debian's folder of PostgreSQL programs, or none to use the PATH.</summary>
    public static string Programs { get; } =
        Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").Max() + "/bin" : "";

    /// <summary>Its host and port.</summary>
    public string Place => $"{Address}:{_port}";

    private string Address => host?.Address ?? "127.0.0.1";

    /// <summary>Runs statements, and returns the first value that they give.</summary>
    public static async Task<object?> RunSqlAsync(string url, string sql)
    {
        await using var source = NpgsqlDataSource.Create(Storage.PostgresSettings.Parse(url));
        return await source.CreateCommand(sql).ExecuteScalarAsync();
    }

    public static async Task<Postgres> CreateAsync(NetworkHost? host = null)
    {
        var server = await PrepareAsync(host);
        await server.RunAsync(
            "initdb",
            "-D",
            server._folder["data"],
            "-U",
            "cnmgrid",
            "--auth=trust",
            "--no-sync",
            "-E",
            "UTF8",
            "--no-locale"
        );
        File.AppendAllText(server._folder["data/pg_hba.conf"], "host all all samenet trust\n");
        await server.StartAsync();
        return server;
    }

    /// <summary>Starts a second server that follows this one.</summary>
    public async Task<Postgres> AddStandbyAsync()
    {
        var standby = await PrepareAsync(host);
        await RunAsync(
            "pg_basebackup",
            "-d",
            $"postgres://cnmgrid@{Place}",
            "-D",
            standby._folder["data"],
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--no-sync"
        );
        await standby.StartAsync();
        return standby;
    }

    public Task PromoteAsync() => RunAsync("pg_ctl", "promote", "-w", "-D", _folder["data"]);

    public Task StartAsync() =>
        RunAsync(
            "pg_ctl",
            "start",
            "-w",
            "-D",
            _folder["data"],
            "-l",
            _folder["log"],
            "-o",
            $"-p {_port} -c listen_addresses={Address} -c unix_socket_directories='' -c max_connections=300"
        );

    /// <summary>Stops it as a crash would.</summary>
    public Task StopAsync() => RunAsync("pg_ctl", "stop", "-w", "-m", "immediate", "-D", _folder["data"]);

    /// <summary>Makes an empty database, and returns its URL.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"test{Interlocked.Increment(ref _databases)}";
        await RunSqlAsync($"postgres://cnmgrid@{Place}/postgres", $"CREATE DATABASE {name}");
        return $"postgres://cnmgrid@{Place}/{name}";
    }

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(_folder["data/postmaster.pid"]))
        {
            await StopAsync();
        }

        _folder.Dispose();
    }

    private static async Task<Postgres> PrepareAsync(NetworkHost? host)
    {
        var server = new Postgres(host);
        if (Environment.IsPrivilegedProcess)
        {
            await Shell.RunAsync("chown", "postgres", server._folder.Path);
        }

        return server;
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private Task<Child> RunAsync(string program, params object[] arguments)
    {
        object[] asUser = Environment.IsPrivilegedProcess ? ["runuser", "-u", "postgres", "--"] : [];
        return Shell.RunAsync("env", [.. host?.Enter ?? [], .. asUser, Path.Combine(Programs, program), .. arguments]);
    }
}

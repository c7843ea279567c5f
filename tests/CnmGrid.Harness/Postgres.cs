using Npgsql;

namespace CnmGrid.Harness;

/// <summary>A real PostgreSQL server of its own, on loopback, in a temporary folder.</summary>
internal sealed class Postgres : IAsyncDisposable
{
    private readonly Folder _folder = new();
    private readonly int _port = Shell.FreePort();
    private int _databases;

    /// <summary>Debian's folder of PostgreSQL programs, or none to use the PATH.</summary>
    public static string Programs { get; } =
        Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").Max() + "/bin" : "";

    public static async Task<Postgres> CreateAsync()
    {
        var server = new Postgres();
        if (Environment.IsPrivilegedProcess)
        {
            await Shell.RunAsync("chown", "postgres", server._folder.Path);
        }

        await RunAsync(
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
        await server.StartAsync();
        return server;
    }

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
            $"-p {_port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c max_connections=300"
        );

    /// <summary>Stops it as a crash would.</summary>
    public Task StopAsync() => RunAsync("pg_ctl", "stop", "-w", "-m", "immediate", "-D", _folder["data"]);

    /// <summary>Makes an empty database, and returns its URL.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"test{Interlocked.Increment(ref _databases)}";
        await using var source = NpgsqlDataSource.Create(
            $"Host=127.0.0.1;Port={_port};Username=cnmgrid;Database=postgres;GSS Encryption Mode=Disable"
        );
        await source.CreateCommand($"CREATE DATABASE {name}").ExecuteNonQueryAsync();
        return $"postgres://cnmgrid@127.0.0.1:{_port}/{name}";
    }

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(_folder["data/postmaster.pid"]))
        {
            await StopAsync();
        }

        _folder.Dispose();
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static Task<Child> RunAsync(string program, params object[] arguments) =>
        Environment.IsPrivilegedProcess
            ? Shell.RunAsync("runuser", ["-u", "postgres", "--", Path.Combine(Programs, program), .. arguments])
            : Shell.RunAsync(Path.Combine(Programs, program), arguments);
}

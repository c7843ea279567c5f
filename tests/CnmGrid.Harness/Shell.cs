using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace CnmGrid.Harness;

/// <summary>A process that a test started, with all that it has printed. Disposing it kills it.</summary>
internal sealed class Child : IDisposable
{
    private readonly StringBuilder _output = new();
    private readonly StringBuilder _errors = new();
    private readonly Process _process;
    private readonly Task _drained;

    public Child(
        string program,
        IEnumerable<object> arguments,
        string? folder = null,
        IReadOnlyDictionary<string, string>? environment = null,
        byte[]? input = null
    )
    {
        var start = new ProcessStartInfo(program, arguments.Select(argument => $"{argument}"))
        {
            WorkingDirectory = folder ?? Path.GetTempPath(),
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("OTEL_", StringComparison.Ordinal)
                    || name.StartsWith("CNMGRID_", StringComparison.Ordinal)
                )
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        environment?.ToList().ForEach(pair => start.Environment[pair.Key] = pair.Value);
        _process = Process.Start(start)!;
        _drained = Task.WhenAll(Drain(_process.StandardOutput, _output), Drain(_process.StandardError, _errors));
        _process.StandardInput.BaseStream.Write(input);
        _process.StandardInput.Close();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public int ExitCode => _process.ExitCode;

    public string Output => Read(_output);

    public string Errors => Read(_errors);

    /// <summary>The most memory it has held so far, in bytes.</summary>
    public long PeakMemory =>
        1024
        * long.Parse(
            File.ReadLines($"/proc/{Id}/status")
                .First(line => line.StartsWith("VmHWM", StringComparison.Ordinal))
                .Split()[^2]
        );

    public async Task<Child> EndedAsync(int seconds = 600)
    {
        await Task.WhenAll(_process.WaitForExitAsync(), _drained).WaitAsync(TimeSpan.FromSeconds(seconds));
        return this;
    }

    public async Task<Child> SucceededAsync(int seconds = 600) =>
        (await EndedAsync(seconds)).ExitCode == 0
            ? this
            : throw new InvalidOperationException(
                $"{_process.StartInfo.FileName} {string.Join(' ', _process.StartInfo.ArgumentList)} exited with "
                    + $"{ExitCode}:\n{Errors}\n{Output}"
            );

    /// <param name="name">Such as INT, TERM, STOP or CONT.</param>
    public Task SignalAsync(string name) => Shell.RunAsync("sh", "-c", $"kill -{name} {Id}");

    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
    }

    public void Dispose() => Kill();

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private static Task Drain(StreamReader reader, StringBuilder text) =>
        Task.Factory.StartNew(
            () =>
            {
                var buffer = new char[4096];
                for (int read; (read = reader.Read(buffer)) > 0; )
                {
                    lock (text)
                    {
                        text.Append(buffer, 0, read);
                    }
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}

internal static class Shell
{
    private static int s_port = 20_000 + (Environment.ProcessId % 20 * 500);

    /// <summary>The checkout's root.</summary>
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    /// <summary>
    /// The program under test: the one that CNMGRID names, or else the one built beside this assembly.
    /// </summary>
    public static string Program { get; } =
        Environment.GetEnvironmentVariable("CNMGRID") is { Length: > 0 } named
            ? Path.GetFullPath(named)
            : Path.Combine(AppContext.BaseDirectory, "cnmgrid");

    public static string Data(string name) =>
        new[] { "examples", "tests/data" }
            .Select(folder => Path.Combine(Root, folder, $"{name}.csv"))
            .First(File.Exists);

    public static Task<Child> RunAsync(string program, params object[] arguments) =>
        new Child(program, arguments).SucceededAsync();

    /// <summary>A loopback port that is free now, from below the range that the system hands out by itself.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref s_port);
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException) { }
        }
    }

    /// <summary>
    /// Polls until the condition holds, and returns how long that took. A refused connection counts as not yet.
    /// </summary>
    public static async Task<TimeSpan> UntilAsync(Func<Task<bool>> condition, string what, int seconds = 180)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds; await Task.Delay(50))
        {
            try
            {
                if (await condition())
                {
                    return clock.Elapsed;
                }
            }
            catch (HttpRequestException) { }
        }

        throw new TimeoutException($"Gave up waiting for {what}.");
    }

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "CnmGrid.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}

/// <summary>A temporary folder, removed on disposal.</summary>
internal sealed class Folder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("cnmgrid-").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    /// <summary>Runs the program here, against a server if one is given. It must succeed.</summary>
    public Task<Child> RunAsync(object[] arguments, Api? server = null) =>
        new Child(
            Shell.Program,
            arguments,
            Path,
            server is null
                ? null
                : new Dictionary<string, string> { ["CNMGRID_API_KEY"] = server.Key!, ["CNMGRID_SERVER"] = server.Url }
        ).SucceededAsync();

    /// <summary>Runs the program here, and returns what it wrote to standard error, however it ended.</summary>
    public async Task<string> RefusalAsync(params object[] arguments) =>
        (await new Child(Shell.Program, arguments, Path).EndedAsync()).Errors;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}

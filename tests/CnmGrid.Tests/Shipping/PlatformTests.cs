using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace CnmGrid.Tests.Shipping;

/// <summary>What is shipped, run as it would be elsewhere: on an old Linux, in a container, and on arm64.</summary>
public sealed partial class PlatformTests(SharedPostgres postgres) : IDisposable
{
    private const int Patience = 1200;
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void No_native_library_needs_a_glibc_after_that_of_RHEL_8() =>
        AssertRunsOnOldLinux(Path.GetDirectoryName(Shell.Program));

    [Fact(Explicit = true)]
    public async Task The_image_serves_as_the_chart_runs_it_and_stops_while_it_waits_for_the_database()
    {
        var image = await UnpackedAsync("x64");
        var pod = (await Chart.RenderAsync()).One("Deployment").Pod();
        var silo = pod["containers"][0];
        Assert.True((bool)silo["securityContext"]["readOnlyRootFilesystem"]);
        var url = $"http://127.0.0.1:{Shell.FreePort()}";
        Child Start(string database) =>
            new(
                "bwrap",
                [
                    .. Sandbox(image, (int)pod["securityContext"]["runAsUser"]),
                    "serve",
                    "--database",
                    database,
                    "--urls",
                    url,
                    "--silo-port",
                    Shell.FreePort(),
                ]
            );
        async Task StopAsync(Child sandbox)
        {
            var first = File.ReadAllText($"/proc/{sandbox.Id}/task/{sandbox.Id}/children").Trim();
            await Shell.RunAsync("kill", "-TERM", first);
            await sandbox.SucceededAsync(seconds: 25);
        }

        using var waiting = Start($"postgres://cnmgrid@127.0.0.1:{Shell.FreePort()}/absent");
        await Shell.UntilAsync(() => Task.FromResult(waiting.Errors.Contains("Waiting for the database")), "the wait");
        await StopAsync(waiting);

        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        using var serving = Start(cluster.Database);
        await new SiloProcess(serving, url, 0, null).ReadyAsync();
        var api = new Api(url, await cluster.AddTenantAsync("acme"));
        foreach (var probe in (string[])["startupProbe", "livenessProbe", "readinessProbe"])
        {
            await api.BytesAsync((string)silo[probe]["httpGet"]["path"]);
        }

        var id = await api.SubmitAsync(
            new { datasetId = await api.UploadAsync(Shell.Data("iris")), preset = "analyze" }
        );
        await api.EndOfAsync(id);
        await Shell.RunAsync(Shell.Program, "analyze", Shell.Data("iris"), "--out", _folder["local"]);
        Assert.Equal(File.ReadAllBytes(_folder["local/rows.csv"]), await api.BytesAsync($"/v1/searches/{id}/rows"));
        await StopAsync(serving);
    }

    [Fact(Explicit = true)]
    public async Task The_image_the_wheel_and_the_tool_for_arm64_give_the_bytes_of_x64()
    {
        var files = Path.Combine(await UnpackedAsync("arm64"), "rootfs");
        await new Child(
            Path.Combine(Shell.Root, "src/python/build-wheel"),
            ["arm64"],
            environment: new Dictionary<string, string> { ["PYTHON"] = "/usr/bin/python3" }
        ).SucceededAsync(Patience);
        await new Child(
            "dotnet",
            ["pack", Path.Combine(Shell.Root, "src/CnmGrid.Cli"), "-r", "linux-arm64", "-o", _folder["tool"]]
        ).SucceededAsync(Patience);
        await Shell.RunAsync(
            "unzip",
            "-q",
            Directory.GetFiles(Path.Combine(Shell.Root, "artifacts/wheel"), "*manylinux_2_28_aarch64.whl").Single(),
            "-d",
            _folder["wheel"]
        );
        var package = Directory.GetFiles(_folder["tool"], "*linux-arm64*.nupkg").Single();
        await Shell.RunAsync("unzip", "-qj", package, "tools/*", "-d", _folder["tool/app"]);
        await Shell.RunAsync("chmod", "+x", _folder["tool/app/cnmgrid"]);

        await Shell.RunAsync(Shell.Program, "analyze", Shell.Data("iris"), "--out", _folder["x64"]);
        foreach (
            var program in (string[])[Path.Combine(files, "app"), _folder["wheel/cnmgrid/program"], _folder["tool/app"]]
        )
        {
            AssertRunsOnOldLinux(program);

            // qemu misses writes to code through a second mapping, and then runs what was there before.
            await new Child(
                "env",
                [
                    "DOTNET_EnableWriteXorExecute=0",
                    "qemu-aarch64",
                    "-L",
                    files,
                    Path.Combine(program, "cnmgrid"),
                    "analyze",
                    Shell.Data("iris"),
                    "--out",
                    _folder["arm64"],
                ]
            ).SucceededAsync(Patience);
            Assert.All((string[])["result.json", "rows.csv"], name =>
                Assert.Equal(File.ReadAllBytes(_folder[$"x64/{name}"]), File.ReadAllBytes(_folder[$"arm64/{name}"]))
            );
            Directory.Delete(_folder["arm64"], recursive: true);
        }
    }

    private static void AssertRunsOnOldLinux(string folder)
    {
        var natives = Directory.GetFiles(folder, "*.so").Append(Path.Combine(folder, "cnmgrid")).ToList();
        Assert.Contains(natives, path => path.EndsWith("libe_sqlite3.so", StringComparison.Ordinal));
        Assert.All(natives, path =>
            Assert.InRange(
                GlibcSymbol()
                    .Matches(File.ReadAllText(path, System.Text.Encoding.Latin1))
                    .Max(found => int.Parse(found.Groups[1].Value, null)),
                2,
                28
            )
        );
    }

    /// <summary>A read-only root with a scratch folder, no capabilities, and the program as process 1.</summary>
    private static object[] Sandbox(string bundle, int user)
    {
        var process = JsonNode.Parse(File.ReadAllText(Path.Combine(bundle, "config.json")))["process"];
        return
        [
            "--ro-bind",
            Path.Combine(bundle, "rootfs"),
            "/",
            .. "--tmpfs /tmp --proc /proc --dev /dev --unshare-user --unshare-pid --as-pid-1 --die-with-parent".Split(),
            .. $"--uid {user} --gid {user} --cap-drop ALL --chdir {process["cwd"]} --clearenv".Split(),
            .. process["env"].AsArray().SelectMany(pair => ((string)pair).Split('=', 2).Prepend("--setenv")),
            (string)process["args"][0],
        ];
    }

    private async Task<string> UnpackedAsync(string processor)
    {
        await new Child(Path.Combine(Shell.Root, "tests/setup"), ["platforms"]).SucceededAsync(Patience);
        var built = await new Child(Path.Combine(Shell.Root, "deploy/build-image"), [processor]).SucceededAsync(
            Patience
        );
        await Shell.RunAsync(
            "umoci",
            "unpack",
            "--rootless",
            "--image",
            built.Output.TrimEnd().Split('\n')[^1],
            _folder[processor + "-image"]
        );
        return _folder[processor + "-image"];
    }

    [GeneratedRegex(@"GLIBC_2\.(\d+)")]
    private static partial Regex GlibcSymbol();
}

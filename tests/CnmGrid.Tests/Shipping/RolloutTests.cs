using System.Text.Json.Nodes;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Shipping;

/// <summary>
/// Plays the kubelet's part: each pod is a process on a loopback address of its own, run from the rendered manifest.
/// </summary>
public sealed class RolloutTests(SharedPostgres postgres) : IDisposable
{
    private readonly Folder _image = new();
    private readonly List<Child> _pods = [];
    private string _database;

    public void Dispose()
    {
        _pods.ForEach(pod => pod.Dispose());
        _image.Dispose();
    }

    [Fact(Explicit = true)]
    public async Task A_search_survives_a_rolling_replacement_of_silos_started_from_the_rendered_manifest()
    {
        _database = await postgres.NewDatabaseAsync();
        await Shell.RunAsync(
            "sh",
            "-c",
            "cp -r \"$0\" \"$1/app\" && mkdir -m 1777 \"$1/tmp\" && chmod a+rx \"$1\" && chmod -R a+rX \"$1/app\"",
            Path.GetDirectoryName(Shell.Program),
            _image.Path
        );
        var manifests = await Chart.RenderAsync(
            "--set",
            $"database.existingSecret=db,gateway.enabled=true,ports.http={Shell.FreePort()},ports.silo={Shell.FreePort()},ports.gateway={Shell.FreePort()}"
        );
        var template = manifests.One("Deployment").Pod();
        var old = await Task.WhenAll(StartAsync(template, 1), StartAsync(template, 2));

        using var tenants = new Cluster(_database);
        var key = await tenants.AddTenantAsync("t");
        var api = new Api(old[0].Url, key);
        var request = new SearchRequest { Clusters = [5, 6, 7, 8], Starts = 100 };
        var id = await api.SubmitAsync(
            new Server.Api.Submission(request) { DatasetId = await api.UploadAsync(Shell.Data("gvhd-positive")) }
        );
        foreach (var (index, pod) in old.Index())
        {
            api = new Api((await StartAsync(template, 3 + index)).Url, key);
            Assert.Equal(1, await api.MetricAsync("cnmgrid_slots"));
            Assert.True(index > 0 || (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"] == "running");
            await pod.Process.SignalAsync("TERM");
            await pod.Process.SucceededAsync((int)template["terminationGracePeriodSeconds"]);
        }

        await (await Expected.FilesAsync(Shell.Data("gvhd-positive"), request)).AssertServedAsync(api, id);
        Assert.Contains(
            "form 2 clusters",
            (await Run(manifests.One("Pod").Pod(), "127.0.0.1", api.Url).SucceededAsync()).Output
        );
    }

    private async Task<(Child Process, string Url)> StartAsync(JsonNode pod, int number)
    {
        var address = $"127.0.7.{number}";
        var container = pod["containers"][0];
        var process = Run(pod, address);
        var url = "";
        foreach (
            var probe in new[] { "startupProbe", "readinessProbe", "livenessProbe" }.Select(name =>
                container[name]["httpGet"]
            )
        )
        {
            url =
                $"http://{address}:{container["ports"].AsArray().Single(port => (string)port["name"] == (string)probe["port"])["containerPort"]}";
            await Shell.UntilAsync(
                async () =>
                    process.HasExited
                        ? throw new InvalidOperationException(process.Errors)
                        : (await new Api(url, null).SendAsync("GET", (string)probe["path"])).IsSuccessStatusCode,
                "a probe"
            );
        }

        Assert.DoesNotMatch(@"Uid:\s+0\s", File.ReadAllText($"/proc/{process.Id}/status"));
        return (process, url);
    }

    private Child Run(JsonNode pod, string address, string service = null)
    {
        var container = pod["containers"][0];
        string Resolve(JsonNode variable) =>
            variable["valueFrom"] switch
            {
                null => (string)variable["name"] == "CNMGRID_SERVER"
                    ? service
                    : ((string)variable["value"]).Replace("//*:", $"//{address}:"),
                var from when from["secretKeyRef"] is not null => _database,
                var from when from["fieldRef"] is { } field => (string)field["fieldPath"] switch
                {
                    "status.podIP" => address,
                    "metadata.name" => $"pod-{address}",
                    _ => null,
                },
                var from when ((string)from["resourceFieldRef"]["resource"]).Split('.') is [var bound, var resource] =>
                    $"{Math.Ceiling(new k8s.Models.ResourceQuantity((string)container["resources"][bound][resource]).ToDecimal())}",
                _ => null,
            };
        var environment = container["env"].AsArray().ToDictionary(variable => (string)variable["name"], Resolve);
        environment["PATH"] = $"{_image["app"]}:{Environment.GetEnvironmentVariable("PATH")}";
        environment["TMPDIR"] = _image["tmp"];
        environment["HOME"] = "/nonexistent";

        // The image's entry point is the program itself.
        var user = pod["securityContext"]["runAsUser"];
        object[] asUser = Environment.IsPrivilegedProcess
            ? ["setpriv", $"--reuid={user}", $"--regid={user}", "--clear-groups", "--no-new-privs"]
            : [];
        object[] command =
        [
            .. container["command"]?.AsArray().Select(word => (string)word) ?? ["cnmgrid"],
            .. container["args"].AsArray().Select(word => (string)word),
        ];
        var process = new Child("env", [.. asUser, .. command], _image["tmp"], environment);
        lock (_pods)
        {
            _pods.Add(process);
        }

        return process;
    }
}

using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace CnmGrid.Tests.Service;

/// <summary>Against a real OTLP receiver, the Aspire dashboard, and a real Prometheus.</summary>
public sealed partial class TelemetryTests(SharedPostgres postgres) : IAsyncLifetime
{
    private readonly Api _receiver = new($"http://127.0.0.1:{Shell.FreePort()}", null);
    private readonly Dictionary<string, string> _otel = new()
    {
        ["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"http://127.0.0.1:{Shell.FreePort()}",
        ["OTEL_BSP_SCHEDULE_DELAY"] = "200",
    };
    private Child _dashboard;

    private Folder Scratch { get; } = new();

    public async ValueTask InitializeAsync()
    {
        var folder = Assembly
            .GetExecutingAssembly()
            .GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(entry => entry.Key == "Dashboard")
            .Value;
        var program = Path.Combine(folder, "Aspire.Dashboard");
        _dashboard = new Child(
            File.Exists(program + ".dll") ? "dotnet" : program,
            File.Exists(program + ".dll") ? [program + ".dll"] : [],
            folder,
            new Dictionary<string, string>
            {
                ["ASPNETCORE_URLS"] = _receiver.Url,
                ["ASPIRE_DASHBOARD_OTLP_ENDPOINT_URL"] = _otel["OTEL_EXPORTER_OTLP_ENDPOINT"],
                ["ASPIRE_DASHBOARD_UNSECURED_ALLOW_ANONYMOUS"] = "true",
                ["ASPIRE_DASHBOARD_API_ENABLED"] = "true",
                ["ASPIRE_DASHBOARD_TELEMETRY_OPTOUT"] = "true",
                ["DOTNET_ROLL_FORWARD"] = "Major",
                ["HOME"] = Scratch.Path,
            }
        );
        await Shell.UntilAsync(
            async () =>
                _dashboard.HasExited
                    ? throw new InvalidOperationException(_dashboard.Output + _dashboard.Errors)
                    : await SpansAsync() is not null,
            "the receiver"
        );
    }

    public ValueTask DisposeAsync()
    {
        _dashboard.Dispose();
        Scratch.Dispose();
        return default;
    }

    [Fact]
    public async Task A_local_search_is_exported_as_one_trace()
    {
        await new Child(
            Shell.Program,
            ["fit", Shell.Data("iris"), "--clusters", "2,3", "--structures", "EEE"],
            Scratch.Path,
            _otel
        ).SucceededAsync();
        var spans = await SpansAsync();
        Assert.Single(spans.DistinctBy(span => span.Trace));
        Assert.Equal([("cell", "search"), ("fit", "cell"), ("search", null)], Shape(spans));
    }

    [Fact]
    public async Task One_trace_spans_the_client_the_API_every_silo_and_a_recovery_and_Prometheus_has_every_metric_in_use()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        _otel.ToList().ForEach(pair => cluster.Environment[pair.Key] = pair.Value);
        _otel["CNMGRID_API_KEY"] = await cluster.AddTenantAsync("t");
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
        var (first, second) = (silos[0], silos[1]);
        await new Child(
            Shell.Program,
            [
                "fit",
                Shell.Data("gvhd-positive"),
                "--clusters",
                "6,7",
                "--structures",
                "VVV,EEE",
                "--starts",
                600,
                "--server",
                first.Url,
                "--detach",
            ],
            Scratch.Path,
            _otel
        ).SucceededAsync();

        // The other silo gets work, and then takes the search over.
        var api = second.As(_otel["CNMGRID_API_KEY"]);
        await Shell.UntilAsync(
            async () => await api.MetricAsync("cnmgrid_fits_total") > 0,
            "the other silo to get work"
        );
        await first.Process.SignalAsync("TERM");
        Assert.Equal(
            "done",
            (string)(await api.EndOfAsync((string)(await api.JsonAsync("/v1/searches"))["items"][0]["id"]))["state"]
        );

        List<Span> spans = [];
        await Shell.UntilAsync(
            async () => (spans = await SpansAsync()).Count(span => span.Name == "search") == 2,
            "both runs' spans"
        );
        var runs = spans.FindAll(span => span.Name == "search");
        Assert.Single(spans.DistinctBy(span => span.Trace));
        Assert.Superset(
            new HashSet<(string, string)>
            {
                ("cnmgrid fit", null),
                ("POST", "cnmgrid fit"),
                ("POST /v1/searches/", "POST"),
                ("search", "POST /v1/searches/"),
                ("cell", "search"),
                ("fit", "cell"),
            },
            Shape(spans).ToHashSet()
        );
        Assert.Equal(2, spans.Where(span => span.Name == "fit").DistinctBy(span => span.Process).Count());
        Assert.Contains(runs, run => runs.Exists(other => other.Id == run.Link));
        var line = JsonNode.Parse(second.Process.Errors.Split('\n').First(line => line.Contains("chose")));
        Assert.Contains(line["Scopes"].AsArray(), scope => (string)scope["TraceId"] == runs[0].Trace);

        // A prediction adds its metrics. It has a trace of its own, so it comes after the traces are counted.
        await api.BytesAsync(
            $"/v1/searches/{(await api.JsonAsync("/v1/searches"))["items"][0]["id"]}/predict",
            "POST",
            File.ReadAllBytes(Shell.Data("gvhd-positive"))
        );

        var prometheus = new Api($"http://127.0.0.1:{Shell.FreePort()}", null);
        var alerts = Path.Combine(Shell.Root, "deploy/prometheus-alerts.yaml");
        var configuration = Scratch.Write(
            "prometheus.yaml",
            $$"""
            global: { scrape_interval: 1s }
            rule_files: [{{alerts}}]
            scrape_configs: [{ job_name: cnmgrid, static_configs: [{ targets: ["{{new Uri(
                second.Url
            ).Authority}}"] }] }]
            """
        );
        using var server = new Child(
            "prometheus",
            [
                $"--config.file={configuration}",
                $"--storage.tsdb.path={Scratch["tsdb"]}",
                $"--web.listen-address={new Uri(prometheus.Url).Authority}",
            ]
        );
        async Task<int> SeriesAsync(string query) =>
            (await prometheus.JsonAsync($"/api/v1/query?query={Uri.EscapeDataString(query)}"))["data"]
                ["result"]
                .AsArray()
                .Count;
        await Shell.UntilAsync(async () => await SeriesAsync("cnmgrid_fits_total > 0") > 0, "a scrape");

        var panels = JsonNode
            .Parse(File.ReadAllText(Path.Combine(Shell.Root, "deploy/grafana-dashboard.json")))["panels"]
            .AsArray();
        await Task.WhenAll(
            panels
                .SelectMany(panel => panel["targets"].AsArray())
                .Select(target => SeriesAsync(((string)target["expr"]).Replace("$__rate_interval", "1m")))
        );
        string[] users =
        [
            "deploy/grafana-dashboard.json",
            "deploy/prometheus-alerts.yaml",
            "helm/cnmgrid/templates/autoscaling.yaml",
            "docs/operating.md",
        ];
        foreach (var file in users)
        {
            var names = MetricName()
                .Matches(File.ReadAllText(Path.Combine(Shell.Root, file)))
                .Select(match => match.Value)
                .Distinct()
                .ToList();
            Assert.NotEmpty(names);
            await Assert.AllAsync(names, async name =>
                Assert.NotEqual(0, await SeriesAsync($"{name} or {name}_count"))
            );
        }
    }

    [GeneratedRegex(@"\b(cnmgrid_(?!schema)|http_server_|dotnet_)[a-z_]+")]
    private static partial Regex MetricName();

    private static List<(string, string)> Shape(List<Span> spans) =>
        spans.ToDictionary(span => span.Id) is var byId
            ? [.. spans.Select(span => (span.Name, byId.GetValueOrDefault(span.Parent ?? "")?.Name)).Distinct().Order()]
            : [];

    private async Task<List<Span>> SpansAsync() =>
        [
            .. from resource in (await _receiver.JsonAsync("/api/telemetry/traces"))["data"]
                ?["resourceSpans"]?.AsArray()
                ?? []
            from scope in resource["scopeSpans"].AsArray()
            from span in scope["spans"].AsArray()
            select new Span(
                (string)span["name"],
                (string)span["traceId"],
                (string)span["spanId"],
                (string)span["parentSpanId"],
                (string)span["links"]?[0]?["spanId"],
                resource["resource"].ToJsonString()
            ),
        ];

    private sealed record Span(string Name, string Trace, string Id, string Parent, string Link, string Process);
}

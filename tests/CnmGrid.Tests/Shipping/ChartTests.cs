using System.Text;
using System.Text.Json.Nodes;
using CnmGrid.Cli.Commands;
using k8s;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace CnmGrid.Tests.Shipping;

public class ChartTests
{
    [Theory]
    [InlineData("values.yaml", "Deployment NetworkPolicy Pod PodDisruptionBudget Secret Service StatefulSet")]
    [InlineData(
        "ci/production-values.yaml",
        "Deployment HTTPRoute HorizontalPodAutoscaler NetworkPolicy Pod PodDisruptionBudget Service ServiceMonitor"
    )]
    [InlineData(
        "ci/keda-values.yaml",
        "Deployment Ingress NetworkPolicy Pod PodDisruptionBudget ScaledObject Secret Service "
            + "ServiceMonitor StatefulSet"
    )]
    [InlineData("ci/bare-values.yaml", "Deployment Pod Secret Service StatefulSet")]
    public async Task The_chart_lints_renders_valid_manifests_and_keeps_to_the_restricted_profile(
        string values,
        string kinds
    )
    {
        await Shell.RunAsync(
            Chart.Helm,
            "lint",
            "--strict",
            "--kube-version",
            "1.33.0",
            Chart.Folder,
            "--values",
            Path.Combine(Chart.Folder, values)
        );
        var manifests = await Chart.RenderAsync("--values", Path.Combine(Chart.Folder, values));
        Assert.Equal(
            kinds,
            string.Join(
                ' ',
                manifests.Select(manifest => (string)manifest["kind"]).Distinct().Order(StringComparer.Ordinal)
            )
        );

        // The models catch a missing field, and this loader a misspelt one.
        Assert.All(
            manifests.Where(manifest =>
                (string)manifest["kind"] is not ("ScaledObject" or "ServiceMonitor" or "HTTPRoute")
            ),
            manifest =>
                Assert.Single(
                    KubernetesYaml.LoadAllFromString(
                        manifest.ToJsonString(new() { WriteIndented = true }),
                        strict: true
                    )
                )
        );
        Assert.All(manifests.Select(Chart.Pod).OfType<JsonNode>(), pod =>
        {
            Assert.False((bool)pod["automountServiceAccountToken"]);
            Assert.Equal(
                (true, "RuntimeDefault"),
                ((bool)pod["securityContext"]["runAsNonRoot"], (string)pod["securityContext"]["seccompProfile"]["type"])
            );
            Assert.All(pod["containers"].AsArray(), container =>
                Assert.Equal(
                    """{"allowPrivilegeEscalation":false,"readOnlyRootFilesystem":true,"capabilities":{"drop":["ALL"]}}""",
                    container["securityContext"].ToJsonString()
                )
            );
        });

        var silos = manifests.One("Deployment").Pod();
        var variables = silos["containers"]
            [0]["env"]
            .AsArray()
            .Select(variable => (string)variable["name"])
            .Where(name => name.StartsWith("CNMGRID_", StringComparison.Ordinal));
        Assert.All(variables, name =>
            Assert.Contains(new ServeCommand().Options, option => option.Description.Contains($"[{name}]"))
        );
        Assert.True(
            (int)silos["terminationGracePeriodSeconds"]
                > (int)silos["containers"][0]["lifecycle"]["preStop"]["sleep"]["seconds"]
                    + Server.Hosting.Node.Drain.TotalSeconds
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("1h")]
    public async Task A_route_has_a_time_out_only_if_one_is_set(string given)
    {
        var manifests = await Chart.RenderAsync(
            "--values",
            Path.Combine(Chart.Folder, "ci/production-values.yaml"),
            "--set",
            $"httpRoute.timeout={given}"
        );

        Assert.Equal(
            given == "" ? null : given,
            (string)manifests.One("HTTPRoute")["spec"]["rules"][0]["timeouts"]?["request"]
        );
    }

    [Fact]
    public async Task The_silo_and_gateway_ports_are_open_only_to_those_named()
    {
        static List<string> Rules(List<JsonNode> manifests) =>
            [
                .. manifests
                    .One("NetworkPolicy")["spec"]["ingress"]
                    .AsArray()
                    .Select(rule =>
                        $"{rule["ports"][0]["port"]} "
                        + $"{string.Join(',', rule["from"]?[0]["podSelector"]?["matchLabels"].AsObject().Select(label => label.Value) ?? [])}"
                    ),
            ];
        Assert.Equal(
            ["8080 ", "11111 cnmgrid,trial,silo"],
            Rules(await Chart.RenderAsync("--set", "gateway.enabled=true"))
        );
        Assert.Equal(
            "30000 analytics",
            Rules(await Chart.RenderAsync("--values", Path.Combine(Chart.Folder, "ci/production-values.yaml")))[2]
        );
    }

    [Fact]
    public async Task The_production_values_let_Prometheus_in_and_stay_within_PostgreSQLs_usual_connections()
    {
        var manifests = await Chart.RenderAsync("--values", Path.Combine(Chart.Folder, "ci/production-values.yaml"));
        Assert.Contains("\"prometheus\"", manifests.One("NetworkPolicy")["spec"]["ingress"][0]["from"].ToJsonString());
        Assert.Equal(
            "88",
            (string)manifests.One("Deployment")["metadata"]["annotations"]["cnmgrid/most-database-connections"]
        );
    }

    [Theory]
    [InlineData("replica=3", "replica")]
    [InlineData("autoscaling.mode=fast", "mode")]
    [InlineData("autoscaling.mode=keda", "prometheusUrl")]
    [InlineData("ingress.enabled=true", "ingress.host")]
    [InlineData("httpRoute.enabled=true", "httpRoute.parentRefs")]
    [InlineData("oidc.issuer=https://login.example.com", "oidc.audience")]
    public async Task A_wrong_value_is_refused_by_name(string value, string message) =>
        Assert.Contains(
            message,
            (
                await new Child(
                    Chart.Helm,
                    ["template", Chart.Folder, "--kube-version", "1.33.0", "--set", value]
                ).EndedAsync()
            ).Errors
        );

    [Fact]
    public async Task The_generated_password_is_read_back_when_its_Secret_exists()
    {
        // As much of a Kubernetes API server as Helm's lookup asks for.
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls("http://127.0.0.1:0");
        await using var server = builder.Build();
        var stored = Convert.ToBase64String("stored"u8);
        static object Kinds(string groupVersion, params string[] kinds) =>
            new
            {
                groupVersion,
                resources = kinds.Select(kind => new
                {
                    name = $"{kind.ToLowerInvariant()}s",
                    namespaced = true,
                    kind,
                    verbs = new[] { "get" },
                }),
            };
        var answers = new Dictionary<string, object>
        {
            ["/version"] = new
            {
                major = "1",
                minor = "33",
                gitVersion = "v1.33.0",
            },
            ["/api"] = new { versions = new[] { "v1" } },
            ["/apis"] = new
            {
                groups = new[]
                {
                    new { name = "apps", versions = new[] { new { groupVersion = "apps/v1", version = "v1" } } },
                },
            },
            ["/api/v1"] = Kinds("v1", "Secret", "Service", "Pod"),
            ["/apis/apps/v1"] = Kinds("apps/v1", "Deployment", "StatefulSet"),
            ["/api/v1/namespaces/default/secrets/grid-postgresql"] = new
            {
                apiVersion = "v1",
                kind = "Secret",
                metadata = new { name = "grid-postgresql" },
                data = new { password = stored },
            },
        };
        server.Run(context =>
        {
            context.Response.StatusCode = answers.TryGetValue(context.Request.Path, out var answer) ? 200 : 404;
            return answer is null ? Task.CompletedTask : context.Response.WriteAsJsonAsync(answer);
        });
        await server.StartAsync();

        using var folder = new Folder();
        var configuration = folder.Write(
            "kubeconfig",
            $$$"""
            {apiVersion: v1, kind: Config, current-context: c, contexts: [{name: c, context: {cluster: c}}], clusters: [{name: c, cluster: {server: "{{{server.Urls.First()}}}"}}]}
            """
        );
        var secret = (
            await Chart.RenderAsync(
                "--dry-run=server",
                "--kubeconfig",
                configuration,
                "--disable-openapi-validation",
                "--take-ownership",
                "--values",
                Path.Combine(Chart.Folder, "ci/bare-values.yaml")
            )
        ).One("Secret")["data"];
        Assert.Equal(
            "postgres://cnmgrid:stored@grid-postgresql:5432/cnmgrid",
            Encoding.UTF8.GetString(Convert.FromBase64String((string)secret["url"]))
        );
        Assert.NotEqual(stored, (string)(await Chart.RenderAsync()).One("Secret")["data"]["password"]);
    }

    [Fact]
    public async Task The_alert_rules_pass_promtool_and_the_chart_has_the_programs_version()
    {
        Assert.Contains(
            "6 rules found",
            (
                await Shell.RunAsync(
                    "promtool",
                    "check",
                    "rules",
                    Path.Combine(Shell.Root, "deploy/prometheus-alerts.yaml")
                )
            ).Output
        );
        await Shell.RunAsync(
            "promtool",
            "test",
            "rules",
            Path.Combine(Shell.Root, "deploy/prometheus-alerts.test.yaml")
        );
        Assert.Contains(
            $"appVersion: {typeof(Mixture).Assembly.GetName().Version.ToString(3)}\n",
            File.ReadAllText(Path.Combine(Chart.Folder, "Chart.yaml"))
        );
    }
}

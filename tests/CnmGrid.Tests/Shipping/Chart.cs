using System.Text;
using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Shipping;

internal static class Chart
{
    public static string Folder { get; } = Path.Combine(Shell.Root, "helm/cnmgrid");

    public static string Helm { get; } =
        Environment
            .GetEnvironmentVariable("PATH")
            .Split(':')
            .Append(Path.Combine(Shell.Root, "artifacts/helm/bin"))
            .Select(folder => Path.Combine(folder, "helm"))
            .First(File.Exists);

    /// <summary>The chart's manifests, once they have passed the Kubernetes models' own validation.</summary>
    public static async Task<List<JsonNode>> RenderAsync(params object[] options)
    {
        var yaml = (
            await Shell.RunAsync(Helm, ["template", "trial", Folder, "--kube-version", "1.33.0", .. options])
        ).Output;
        var run = await new Child(
            "node",
            [Path.Combine(Shell.Root, "tests/tools/manifests.js")],
            input: Encoding.UTF8.GetBytes(yaml)
        ).SucceededAsync();
        return [.. JsonNode.Parse(run.Output).AsArray()];
    }

    public static JsonNode One(this List<JsonNode> manifests, string kind) =>
        manifests.First(manifest => (string)manifest["kind"] == kind);

    /// <summary>The pod of a workload, or null for any other manifest.</summary>
    public static JsonNode Pod(this JsonNode manifest) =>
        (string)manifest["kind"] == "Pod" ? manifest["spec"] : manifest["spec"]?["template"]?["spec"];
}

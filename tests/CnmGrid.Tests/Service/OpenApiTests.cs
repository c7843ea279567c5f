using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests.Service;

public sealed class OpenApiTests(TestNode node) : IClassFixture<TestNode>
{
    [Fact]
    public async Task The_document_has_every_option_and_a_name_for_every_operation()
    {
        var document = await new Api(node.Url, null).JsonAsync("/openapi/v1.json");
        var fields = document["components"]["schemas"]["Submission"]["properties"];
        Assert.All(SearchRequest.Declared, option => Assert.NotEmpty((string)fields[option.Name]["description"]));
        Assert.Equal(
            ["quick", "standard", "thorough"],
            fields["effort"]["enum"].AsArray().Select(name => (string)name)
        );
        Assert.Contains("VVV", fields["structures"]["items"]["enum"].AsArray().Select(name => (string)name));
        Assert.All(document["paths"].AsObject().SelectMany(path => path.Value.AsObject()), operation =>
            Assert.Matches("^[a-zA-Z]+$", (string)operation.Value["operationId"])
        );
    }

    [Fact]
    public async Task A_client_generated_from_it_compiles_and_runs_and_every_response_fits()
    {
        var api = await node.AddTenantAsync();
        var tools = Path.Combine(Shell.Root, "tests/tools");
        Task<Child> RunAsync(params object[] arguments) => new Child("node", arguments, tools).SucceededAsync();
        Directory.CreateDirectory(Path.Combine(tools, "generated"));
        File.WriteAllBytes(Path.Combine(tools, "generated/api.json"), await api.BytesAsync("/openapi/v1.json"));
        await RunAsync(
            "node_modules/.bin/openapi-typescript",
            "generated/api.json",
            "--output",
            "generated/api.d.ts",
            "--default-non-nullable=false"
        );
        await RunAsync(
            "node_modules/.bin/tsc",
            "client.mts",
            "--strict",
            "--skipLibCheck",
            "--module",
            "nodenext",
            "--outDir",
            "generated"
        );
        Assert.Equal(
            "outlier: false; tagged: 3\n",
            (await RunAsync("generated/client.mjs", api.Url, api.Key, Shell.Data("iris"))).Output
        );
    }
}

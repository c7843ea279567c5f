using System.Text.Json.Nodes;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Command;

public class ServerCommandTests
{
    [Fact]
    public async Task A_bare_server_prints_its_key_once_and_the_commands_manage_its_searches_and_tenants()
    {
        using var folder = new Folder();
        var url = $"http://127.0.0.1:{Shell.FreePort()}";
        var environment = new Dictionary<string, string> { ["CNMGRID_URLS"] = url, ["CNMGRID_SERVER"] = url };
        Child Start(params object[] arguments) => new(Shell.Program, arguments, folder.Path, environment);
        async Task<string> SayAsync(params object[] arguments) =>
            (await Start(arguments).SucceededAsync()).Output.TrimEnd();

        using var server = Start("serve");
        await Shell.UntilAsync(() => Task.FromResult(server.Output.EndsWith('\n')), "the first key");
        environment["CNMGRID_API_KEY"] = server.Output.Trim();
        Assert.Contains("--urls", (await Start("serve").EndedAsync()).Errors);

        var id = await SayAsync("fit", Shell.Data("iris"), "--clusters", "2,3", "--structures", "EEE", "--detach");
        Assert.Contains("Best model", await SayAsync("searches", "watch", id));
        Assert.Contains("--structures EEE --clusters 2-3", await SayAsync("searches", "show", id));
        await SayAsync("searches", "download", id, "--out", "got");
        (
            await Expected.FilesAsync(Shell.Data("iris"), new SearchRequest { Structures = ["EEE"], Clusters = [2, 3] })
        ).AssertIn(folder["got"]);
        Assert.Matches($"{id} -> \\w+\n  Nothing changed", await SayAsync("rerun", "--all", "--fresh"));
        Assert.Contains("Rows: 150 -> 272", await SayAsync("rerun", id, "--data", Shell.Data("faithful")));

        var slow = await SayAsync("fit", Shell.Data("gvhd-positive"), "--starts", 1000, "--detach");
        Assert.Contains("cancelled", await SayAsync("searches", "cancel", slow));
        await SayAsync("searches", "delete", slow);
        Assert.Equal(3, JsonNode.Parse(await SayAsync("searches", "list", "--json")).AsArray().Count);
        Assert.Equal(2, (await Start("searches", "show", slow).EndedAsync()).ExitCode);

        Assert.Contains("of 5,000,000", await SayAsync("tenant", "set", "default", "--max-stored-bytes", "5MB"));
        await SayAsync("tenant", "key", "revoke", "default", "--id", environment["CNMGRID_API_KEY"][..16]);
        Assert.Contains("revoked", await SayAsync("tenant", "key", "list", "default"));
        await server.SignalAsync("TERM");
        await server.SucceededAsync(60);
        Assert.Equal(1, (await Start("searches", "list").EndedAsync()).ExitCode);

        using var again = Start("serve");
        await Shell.UntilAsync(() => Task.FromResult(again.Errors.Contains("Listening")), "the server");
        Assert.Contains("wrong or revoked", (await Start("searches", "list").EndedAsync()).Errors);
        environment["CNMGRID_API_KEY"] = await SayAsync("tenant", "key", "rotate", "default");
        Assert.Matches($"{id} +\\w+\\.csv ", await SayAsync("searches", "list"));
        Assert.Contains("nothing to cancel", await SayAsync("searches", "cancel", id));
        Assert.Equal("", again.Output);
    }
}

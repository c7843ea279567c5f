using System.Text.Json;
using System.Text.Json.Nodes;
using CnmGrid.Mixtures.Options;

namespace CnmGrid.Cli.Commands;

/// <summary>Replays a stored search from its fits, with another winner or another cut of its tree.</summary>
internal sealed class ChooseCommand : ExampleCommand
{
    public ChooseCommand()
        : base(
            "choose",
            "Write another answer of a finished search, without searching again.",
            "cnmgrid choose wine.cnmgrid --clusters 3 --out wine-3.cnmgrid",
            "cnmgrid choose ID --structures EEE,VVV --server https://cnmgrid.example.com"
        )
    {
        var clusters = this.Whole("--clusters", "How many clusters the answer should have.", 1, Limits.Clusters);
        var components = this.Whole(
            "--components",
            "How many components its model should have, before an analysis joins them.",
            1,
            Limits.Clusters
        );
        Option<string[]> Only(string what) =>
            this.List($"--{what}", "list", $"Let only these {what} win.", [.. SearchRequest.Option(what).Choices]);
        var structures = Only("structures");
        var families = Only("families");
        var flags = new AnswerFlags(this, "Where the results go. Default: chosen.cnmgrid, here.");
        var dryRun = this.Flag(
            "--dry-run",
            "Print the options that the choice changes in a local result, as JSON, and search nothing."
        );

        SetTracedAction(async parsed =>
        {
            string[]? Given(Option<string[]> list) => parsed.GetValue(list) is { Length: > 0 } entries ? entries : null;
            var choice = new Choice(
                parsed.GetValue(clusters),
                Given(structures),
                Given(families),
                parsed.GetValue(components)
            );
            var named = flags.Named(parsed);
            if (parsed.GetValue(dryRun))
            {
                var options = ResultJson.Load(named).Options;
                Terminal.Print([Differences(options, choice.ApplyTo(options)).ToJsonString()]);
                return;
            }

            SearchRequest Apply(SearchRequest request) => choice.CheckedFor(request).ApplyTo(request);
            await flags.RunAsync(parsed, "chosen.cnmgrid", Apply, client => client.ChooseAsync(named, choice));
        });
    }

    /// <summary>Each changed option's flag, with its new value, or null if it is no longer given.</summary>
    private static JsonObject Differences(SearchRequest before, SearchRequest after)
    {
        static JsonNode? ToJson(object? plain) =>
            plain is string text && int.TryParse(text, out var count) ? count : JsonSerializer.SerializeToNode(plain);
        var changed = SearchRequest.Declared.Where(option =>
            !OptionDeclaration.AreSame(before[option.Name], after[option.Name])
        );
        return [.. changed.Select(option => KeyValuePair.Create(option.Flag, ToJson(after[option.Name])))];
    }
}

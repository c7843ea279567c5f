using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CnmGrid.Mixtures.Options;

namespace CnmGrid.Cli.Remote;

/// <summary>A command that calls one route of a server. Each name in braces in the route is an argument.</summary>
internal sealed partial class RouteCommand : ExampleCommand
{
    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = DocumentJson.Readable,
    };

    private readonly string _route;
    private readonly Option<string?> _server;
    private readonly List<(string Name, Func<ParseResult, JsonNode?> Read)> _fields = [];

    /// <param name="example">What follows the program's name.</param>
    public RouteCommand(string name, string description, string route, string example)
        : base(name, description, $"cnmgrid {example}")
    {
        _route = route;
        _server = ApiClient.AddOption(this);
        foreach (var part in Placeholder().Matches(route).Select(found => found.Groups[1].Value))
        {
            this.Required(part, $"The {part}.");
        }
    }

    /// <summary>Adds an option that becomes a field of the query, or of the body.</summary>
    /// <param name="value">
    /// n for a whole number, x for any number, list for names with commas, and "" for a flag.
    /// </param>
    public RouteCommand With(string field, string value, string help, string? name = null)
    {
        name ??= "--" + JsonNamingPolicy.KebabCaseLower.ConvertName(field);
        if (value == "")
        {
            var flag = this.Flag(name, help);
            _fields.Add((field, parsed => parsed.GetValue(flag) ? true : null));
            return this;
        }

        var option = this.Text(name, value, help);
        JsonNode Typed(string text) =>
            value switch
            {
                "n" => OptionText.Whole(text, name, 1, int.MaxValue),
                "x" => OptionText.Real(text, name),
                "list" => new JsonArray([.. text.Split(',').Select(entry => (JsonNode)entry)]),
                _ => text,
            };
        _fields.Add((field, parsed => parsed.GetValue(option) is { } text ? Typed(text) : null));
        return this;
    }

    /// <summary>Adds the options' flags, and gives the function that turns them into parts of a query.</summary>
    public Func<ParseResult, IEnumerable<string>> WithQuery(IReadOnlyList<OptionDeclaration> options)
    {
        var flags = new RequestFlags(this, options);
        return parsed =>
        {
            var request = flags.Read(parsed);
            return from option in options
                let value = request[option.Name]
                where value is not null
                select $"{option.Name}={Uri.EscapeDataString(value is true ? "true" : OptionText.Show(value))}";
        };
    }

    public RouteCommand WithVersion() =>
        With("version", "n", "The version. Default: the newest.").With("alias", "name", "In place of a version.");

    /// <summary>It prints the answer's JSON, or only one of its fields.</summary>
    public RouteCommand Sends(HttpMethod method, string? field = null) =>
        Does(
            async (client, parsed) =>
            {
                var isQuery = method == HttpMethod.Get;
                var body =
                    method == HttpMethod.Post || method == HttpMethod.Put ? new JsonObject(Given(parsed)!) : null;
                var answer = await client.RequestAsync(method, RouteOf(parsed, isQuery), body);
                Print(answer is [] ? null : JsonNode.Parse(answer), field);
            }
        );

    /// <summary>It prints every page of a list as a table of some fields, or whole as JSON.</summary>
    public RouteCommand Lists(params string[] fields)
    {
        var json = this.Flag("--json", "Print JSON.");
        return Does(
            async (client, parsed) =>
            {
                var items = await client.ListAsync<JsonNode>(RouteOf(parsed)).ToListAsync();
                if (parsed.GetValue(json))
                {
                    Print(new JsonArray([.. items]));
                    return;
                }

                string[] headings =
                [
                    .. fields.Select(name =>
                        char.ToUpperInvariant(name[0])
                        + JsonNamingPolicy.KebabCaseLower.ConvertName(name)[1..].Replace('-', ' ')
                    ),
                ];
                Terminal.Print(
                    items is []
                        ? ["There are none."]
                        : Terminal.Table(
                            "l",
                            headings,
                            items.Select(item => Array.ConvertAll(fields, name => Shown(item[name])))
                        )
                );
            }
        );
    }

    public RouteCommand Does(Func<ApiClient, ParseResult, Task> action)
    {
        SetAction(
            async (parsed, _) =>
            {
                using var client = ApiClient.Require(parsed.GetSetting(_server));
                await action(client, parsed);
            }
        );
        return this;
    }

    /// <summary>The route with its arguments filled in.</summary>
    /// <param name="more">Further parts of its query.</param>
    public string RouteOf(ParseResult parsed, bool hasQuery = true, IEnumerable<string>? more = null)
    {
        // A part of dots alone would lead to another route.
        string Filled(Match part) =>
            parsed.GetValue<string>(part.Groups[1].Value) is { } text && text.Trim('.').Length > 0
                ? Uri.EscapeDataString(text)
                : throw new InputException($"That is no {part.Groups[1].Value}. Check its spelling.");
        var query = (hasQuery ? Given(parsed) : [])
            .Select(given => $"{given.Key}={Uri.EscapeDataString($"{given.Value}")}")
            .Concat(more ?? []);
        return $"{Placeholder().Replace(_route, Filled)}?{string.Join('&', query)}".TrimEnd('?');
    }

    public static void Print(JsonNode? answer, string? field = null) =>
        Terminal.Print(
            answer is null ? []
            : field is null ? answer.ToJsonString(Indented).Split(Environment.NewLine)
            : [$"{answer[field]}"]
        );

    private static string Shown(JsonNode? value) =>
        value switch
        {
            JsonObject pairs => string.Join(", ", pairs.Select(pair => $"{pair.Key} {Shown(pair.Value)}")),
            JsonArray objects when objects.FirstOrDefault() is JsonObject => $"{objects.Count}",
            JsonArray texts => string.Join(", ", texts.Select(Shown)),
            _ => $"{value}",
        };

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Placeholder();

    private IEnumerable<KeyValuePair<string, JsonNode>> Given(ParseResult parsed) =>
        from each in _fields
        let value = each.Read(parsed)
        where value is not null
        select KeyValuePair.Create(each.Name, value);
}

using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace CnmGrid.Cli.Output;

/// <summary>
/// What the program tells beside its results. With --events each is a line of JSON. docs/events.md describes them.
/// </summary>
/// <param name="Kind">progress, note, warning, error or result.</param>
/// <param name="Code">For programs. None ever changes.</param>
internal sealed partial record ProgramEvent(
    [property: JsonPropertyName("event")] string Kind,
    string Code,
    string Message
)
{
    private static readonly string[] OtherFlags = ["--server", "--threads"];

    /// <summary>The message in pieces, so that a caller can name each option in its own way.</summary>
    public IEnumerable<MessagePart>? Parts =>
        Kind is "warning" or "error" ? QuotedOrFlag().Split(Message).Where(text => text != "").Select(PartOf) : null;

    public double? Fraction { get; init; }

    public int? FitsDone { get; init; }

    /// <summary>Of the search that was started on a server.</summary>
    public string? SearchId { get; init; }

    public ResultBrief? Result { get; init; }

    private static MessagePart PartOf(string text)
    {
        var words = text.Split(' ');
        var flag = words[0].StartsWith("--no-", StringComparison.Ordinal) ? $"--{words[0][5..]}" : words[0];
        if (!OtherFlags.Contains(flag) && !SearchRequest.Declared.Any(option => option.Flag == flag))
        {
            return new MessagePart(text);
        }

        return flag == words[0] ? new(text, flag, words.ElementAtOrDefault(1)) : new(text, flag, Off: true);
    }

    /// <summary>Users' own text is in quotes, and holds no option.</summary>
    [GeneratedRegex("((?<![^ (])'[^']*'|--missing (?:model|drop)|--[a-z-]+)")]
    private static partial Regex QuotedOrFlag();
}

/// <param name="Flag">The option that the text names, if any.</param>
/// <param name="Value">The value that the text gives it.</param>
/// <param name="Off">Whether the text turns it off.</param>
internal sealed record MessagePart(string Text, string? Flag = null, string? Value = null, bool? Off = null);

/// <summary>What a caller needs to show a result, and to read its rows.</summary>
/// <param name="Findings">The lines of the summary that say what was found.</param>
/// <param name="Details">The rest of them.</param>
/// <param name="Clusters">With groups, the most in any.</param>
/// <param name="AnswerColumns">The headings of rows.csv that hold the answer.</param>
internal sealed record ResultBrief(string[] Findings, string[] Details, int Clusters, string[] AnswerColumns);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(ProgramEvent))]
internal sealed partial class EventJson : JsonSerializerContext;

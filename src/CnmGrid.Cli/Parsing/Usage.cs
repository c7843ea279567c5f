using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace CnmGrid.Cli.Parsing;

/// <summary>A command whose help ends with examples.</summary>
internal class ExampleCommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    /// <summary>For a command that may search, whose spans are exported if that is set up.</summary>
    protected void SetTracedAction(Func<ParseResult, Task> action) =>
        SetAction(
            async (parsed, _) =>
            {
                using var tracing = Telemetry.ForCommand();
                await action(parsed);
            }
        );
}

internal sealed class HelpWithExamples(SynchronousCommandLineAction plain) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        var code = plain.Invoke(parseResult);
        var command = parseResult.CommandResult.Command;
        var examples = command is ExampleCommand own
            ? own.Examples
            : [.. command.Subcommands.OfType<ExampleCommand>().Take(2).Select(sub => sub.Examples[0])];
        if (examples.Count > 0)
        {
            parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n  {string.Join("\n  ", examples)}");
        }

        return code;
    }
}

/// <summary>Turns the parser's complaints into one message.</summary>
internal static class Usage
{
    /// <exception cref="InputException">The command line is wrong.</exception>
    public static void Check(ParseResult parsed)
    {
        if (parsed.Action is not ParseErrorAction && parsed.Action != parsed.CommandResult.Command.Action)
        {
            return;
        }

        // The parser takes a misspelt option for the file's name.
        var command = parsed.CommandResult.Command;
        var positional = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        var unknown = positional
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal))
            ?.Split('=')[0];
        var like = command
            .Options.Select(option => option.Name)
            .Where(name => unknown is { Length: > 3 } && name.AsSpan().CommonPrefixLength(unknown) > 4)
            .MaxBy(name => name.AsSpan().CommonPrefixLength(unknown));
        var fault = unknown is not null
            ? $"There is no option {unknown}.{(like is null ? "" : $" Did you mean {like}?")}"
            : null;
        fault ??= parsed.UnmatchedTokens is [var word, ..] ? $"'{word}' was not expected here." : null;
        fault ??= parsed.Errors is [var first, ..] ? first.Message : null;
        if (fault is not null)
        {
            var path = new List<string>();
            for (var step = parsed.CommandResult; step.Parent is CommandResult parent; step = parent)
            {
                path.Insert(0, step.Command.Name);
            }

            throw new InputException($"{fault} See '{string.Join(' ', ["cnmgrid", .. path, "--help"])}'.");
        }
    }
}

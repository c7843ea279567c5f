using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Numerics;
using CnmGrid.Mixtures.Options;

namespace CnmGrid.Cli.Parsing;

/// <summary>A command whose help ends with examples.</summary>
internal class ExampleCommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;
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

/// <summary>Builds options, and turns the parser's complaints into one message.</summary>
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

    public static Option<string?> Text(
        this Command command,
        string name,
        string value,
        string description,
        params string[] choices
    )
    {
        var option = new Option<string?>(name) { Description = description, HelpName = value };
        option.CompletionSources.Add(choices);
        command.Options.Add(option);
        return option;
    }

    /// <summary>An option that may be repeated, each time with a list joined by commas.</summary>
    public static Option<string[]> List(
        this Command command,
        string name,
        string value,
        string description,
        params string[] choices
    )
    {
        var option = new Option<string[]>(name) { Description = description, HelpName = value };
        option.CompletionSources.Add(choices);
        command.Options.Add(option);
        return option;
    }

    public static Option<bool> Flag(this Command command, string name, string description)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };
        command.Options.Add(option);
        return option;
    }

    public static Argument<string> Required(this Command command, string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        command.Arguments.Add(argument);
        return argument;
    }

    /// <summary>An option that its environment variable stands in for: CNMGRID_SILO_PORT for --silo-port.</summary>
    public static Option<string?> Setting(
        this Command command,
        string name,
        string value,
        string description,
        params string[] choices
    ) => command.Text(name, value, WithVariable(name, description), choices);

    public static string? GetSetting(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) ?? FromEnvironment(option.Name);

    public static NumberOption<T> Whole<T>(this Command command, string name, string description, T least, T most)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T> =>
        new(command, name, "n", description, (text, _) => OptionText.Whole(text, name, least, most));

    public static NumberOption<double> Real(this Command command, string name, string value, string description) =>
        new(command, name, value, description, OptionText.Real);

    /// <summary>The --threads of a command that may compute on this machine.</summary>
    public static NumberOption<int> Threads(this Command command) =>
        command.Whole("--threads", "Compute threads. Default: all cores.", 1, 4096);

    public static string WithVariable(string option, string description) => $"{description} [{Variable(option)}]";

    public static string? FromEnvironment(string option) =>
        Environment.GetEnvironmentVariable(Variable(option)) is { Length: > 0 } value ? value : null;

    private static string Variable(string option) =>
        "CNMGRID_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();
}

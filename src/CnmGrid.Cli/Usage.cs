using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Globalization;

namespace CnmGrid.Cli;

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
        var fault =
            unknown is not null ? $"There is no option {unknown}.{(like is null ? "" : $" Did you mean {like}?")}"
            : parsed.UnmatchedTokens is [var word, ..] ? $"'{word}' was not expected here."
            : parsed.Errors is [var first, ..] ? first.Message
            : null;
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
    ) => command.Text(name, value, $"{description} [{Variable(name)}]", choices);

    public static string? GetSetting(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option)
        ?? (Environment.GetEnvironmentVariable(Variable(option.Name)) is { Length: > 0 } value ? value : null);

    public static long? Whole(string? text, Option option, long least = int.MinValue, long most = int.MaxValue) =>
        text is null ? null
        : long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value)
        && value >= least
        && value <= most
            ? value
        : throw new InputException(
            $"{option.Name} takes a whole number{(least < 0 ? "" : most >= int.MaxValue ? $" of at least {least}" : $" from {least} to {most}")}; not '{text}'."
        );

    public static double? Real(string? text, Option option) =>
        text is null ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
        : throw new InputException($"{option.Name} takes a number such as 0.5 or 1e-4; not '{text}'.");

    /// <summary>A number of bytes, perhaps with a suffix such as MB or Gi.</summary>
    public static long? Bytes(string? text, Option option)
    {
        if (text is null)
        {
            return null;
        }

        var digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        var unit = text[digits..].Trim().ToUpperInvariant().TrimEnd('B');
        var power = Array.IndexOf(["", "K", "M", "G", "T"], unit.TrimEnd('I'));
        return power >= 0 && double.TryParse(text[..digits], CultureInfo.InvariantCulture, out var count) && count > 0
            ? (long)(count * Math.Pow(unit.EndsWith('I') ? 1024 : 1000, power))
            : throw new InputException($"{option.Name} takes a size such as 500MB or 2Gi; not '{text}'.");
    }

    private static string Variable(string option) =>
        "CNMGRID_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();
}

using System.Numerics;
using CnmGrid.Mixtures.Options;

namespace CnmGrid.Cli.Parsing;

/// <summary>Adds options and arguments to a command, and reads those that the environment may give.</summary>
internal static class Flags
{
    extension(Command command)
    {
        public Option<string?> Text(string name, string value, string help, params string[] choices) =>
            command.Add<string?>(name, value, help, choices);

        /// <summary>An option that may be repeated, each time with a list joined by commas.</summary>
        public Option<string[]> List(string name, string value, string help, params string[] choices) =>
            command.Add<string[]>(name, value, help, choices);

        public Option<bool> Flag(string name, string help)
        {
            var option = new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero };
            command.Options.Add(option);
            return option;
        }

        public Argument<string> Required(string name, string help)
        {
            var argument = new Argument<string>(name) { Description = help };
            command.Arguments.Add(argument);
            return argument;
        }

        /// <summary>An option that its environment variable stands in for: CNMGRID_SILO_PORT for --silo-port.</summary>
        public Option<string?> Setting(string name, string value, string help, params string[] choices) =>
            command.Text(name, value, WithVariable(name, help), choices);

        public NumberOption<T> Whole<T>(string name, string help, T least, T most)
            where T : struct, IBinaryInteger<T>, IMinMaxValue<T> =>
            new(command, name, "n", help, (text, _) => OptionText.Whole(text, name, least, most));

        public NumberOption<double> Real(string name, string value, string help) =>
            new(command, name, value, help, OptionText.Real);

        /// <summary>The --threads of a command that may compute on this machine.</summary>
        public NumberOption<int> Threads() =>
            command.Whole("--threads", "Compute threads. Default: all cores.", 1, 4096);

        private Option<T> Add<T>(string name, string value, string help, string[] choices)
        {
            var option = new Option<T>(name) { Description = help, HelpName = value };
            option.CompletionSources.Add(choices);
            command.Options.Add(option);
            return option;
        }
    }

    public static string? GetSetting(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) ?? FromEnvironment(option.Name);

    public static string WithVariable(string option, string description) => $"{description} [{Variable(option)}]";

    public static string? FromEnvironment(string option) =>
        Environment.GetEnvironmentVariable(Variable(option)) is { Length: > 0 } value ? value : null;

    private static string Variable(string option) =>
        "CNMGRID_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();
}

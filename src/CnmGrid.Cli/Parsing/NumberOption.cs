namespace CnmGrid.Cli.Parsing;

/// <summary>An option that the parser turns into a number.</summary>
internal sealed class NumberOption<T> : Option<T?>
    where T : struct
{
    private readonly Func<string, string, T> _parse;

    /// <param name="parse">
    /// Given the text and the option's name. It throws an <see cref="InputException"/>, whose words replace the
    /// parser's own.
    /// </param>
    public NumberOption(Command command, string name, string value, string description, Func<string, string, T> parse)
        : base(name)
    {
        _parse = parse;
        HelpName = value;
        Description = description;
        CustomParser = argument =>
        {
            try
            {
                return parse(argument.Tokens[0].Value, name);
            }
            catch (InputException fault)
            {
                argument.AddError(fault.Message);
                return null;
            }
        };
        command.Options.Add(this);
    }

    /// <summary>Lets its environment variable stand in for it.</summary>
    public NumberOption<T> AsSetting()
    {
        Description = Flags.WithVariable(Name, Description!);
        return this;
    }

    public T? GetSetting(ParseResult parsed) =>
        parsed.GetValue(this) ?? (Flags.FromEnvironment(Name) is { } text ? _parse(text, Name) : null);
}

using CnmGrid.Mixtures.Options;

namespace CnmGrid.Cli.Parsing;

/// <summary>
/// Gives a command a flag for each of some declared options, and reads them into a <see cref="SearchRequest"/>.
/// </summary>
internal sealed class RequestFlags
{
    private readonly Dictionary<OptionDeclaration, Option> _flags = [];

    private readonly Dictionary<OptionDeclaration, Option<bool>> _offFlags = [];
    private readonly Preset _preset;

    public RequestFlags(Command command, IEnumerable<OptionDeclaration> options, Preset preset = Preset.Fit)
    {
        _preset = preset;
        var usual = CommandText.Defaults(preset);
        var flagged = options.Where(option => !option.Declared.HasNoFlag);
        foreach (var option in flagged.OrderBy(option => !option.Declared.IsCommon))
        {
            _flags[option] = Add(command, option, OptionText.Help(option, usual[option.Name] ?? option.Default));
            // Fit has the same flags, so that advice to give one holds for both commands.
            if (SearchRequest.For(Preset.Analyze).Value(option) is true)
            {
                _offFlags[option] = command.Flag(
                    CommandText.OffFlag(option),
                    $"Turn off {option.Flag}, which is {(usual[option.Name] is true ? "on" : "off")} by default."
                );
            }
        }
    }

    /// <exception cref="InputException">An option is misspelt or out of range.</exception>
    public SearchRequest Read(ParseResult parsed)
    {
        var request = SearchRequest.For(_preset);
        foreach (var (option, flag) in _flags)
        {
            request[option.Name] = flag switch
            {
                _ when _offFlags.TryGetValue(option, out var off) && parsed.GetValue(off) => false,
                Option<bool> yes when parsed.GetValue(yes) => true,
                Option<string[]> list when parsed.GetValue(list) is { Length: > 0 } entries => entries,
                Option<string?> one when parsed.GetValue(one) is { } text => OptionText.Parse(option, text, flag.Name),
                _ => null,
            };
        }

        request.ToOptions();
        return request;
    }

    private static Option Add(Command command, OptionDeclaration option, string help)
    {
        var type = option.PlainType;
        if (type == typeof(bool))
        {
            return command.Flag(option.Flag, help);
        }

        var value = option.Declared.ValueName
            ?? Type.GetTypeCode(type) switch
            {
                TypeCode.Int32 or TypeCode.Int64 => "n",
                TypeCode.Double => "x",
                TypeCode.String => "name",
                _ => "list",
            };
        return type == typeof(IReadOnlyList<string>)
            ? command.List(option.Flag, value, help, [.. option.Choices])
            : command.Text(option.Flag, value, help, [.. option.Choices]);
    }
}

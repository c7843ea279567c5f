namespace CnmGrid.Reports.Requests;

/// <summary>A set of defaults, named for the command that has them.</summary>
internal enum Preset
{
    Fit,
    Analyze,
}

/// <summary>
/// The option that changes the defaults of the others. A result holds the options that it stood for, and not the
/// preset.
/// </summary>
internal sealed record PresetOptions
{
    [Option(34, "preset", Affects.Search, "Whose defaults the other options have: {choices}.", HasNoFlag = true)]
    public Preset Preset { get; init; }
}

namespace CnmGrid.Mixtures.Families;

/// <summary>One of a family's own numbers in a <see cref="Component"/>, for tables and intervals.</summary>
/// <param name="IsShare">Whether it lies between 0 and 1, and so is shown to fixed decimals.</param>
internal sealed record NamedParameter(
    string Heading,
    Func<Component, double?> Value,
    Func<Component, double?, Component> With,
    bool IsShare = false
)
{
    public static NamedParameter GoodShare { get; } =
        new(
            "Good share α",
            component => component.Alpha,
            (component, value) => component with { Alpha = value },
            IsShare: true
        );

    /// <summary>Those of all the families, each once.</summary>
    public static IEnumerable<NamedParameter> All =>
        FamilyRules.All.SelectMany(rules => rules.NamedParameters).Distinct();
}

namespace CnmGrid.Mixtures.Densities;

/// <summary>A whole mixture, as JSON holds it.</summary>
/// <param name="Transform">The name of its transformation.</param>
internal sealed record MixtureEntry(
    string Transform,
    IReadOnlyList<ColumnTransform?> Transforms,
    IReadOnlyList<ComponentEntry> Components,
    IReadOnlyList<TieScale?>? Scales = null,
    Noise? Noise = null
)
{
    public static MixtureEntry From(Mixture mixture) =>
        new(
            Names.Of(mixture.Transformation.Kind),
            mixture.Transforms,
            [.. mixture.Components.Select(c => ComponentEntry.From(c, default))],
            mixture.Transformation.Scales is [_, ..] scales ? scales : null,
            mixture.Noise
        );

    /// <exception cref="InputException">The parameters are not those of a mixture.</exception>
    public Mixture ToMixture() =>
        new(
            Components.Select(c => c.ToComponent()),
            Noise,
            new Transformation(Names.Parse<Transform>(Transform), Transforms).With(Scales ?? [])
        );
}

internal sealed record ComponentEntry(
    double Weight,
    IReadOnlyList<double> Mean,
    IReadOnlyList<IReadOnlyList<double>> Covariance,
    double? Alpha = null,
    double? Eta = null,
    double? DegreesOfFreedom = null,
    double? OutlierDistance = null,
    Box? Box = null,
    string? Label = null,
    int Rows = 0,
    int Outliers = 0,
    IReadOnlyList<IReadOnlyList<double>>? Shares = null,
    IReadOnlyList<VonMises>? Angles = null
)
{
    public static ComponentEntry From(Component c, (int Rows, int Outliers) count) =>
        new(
            c.Weight,
            c.Mean,
            c.Covariance,
            c.Alpha,
            c.Eta,
            c.DegreesOfFreedom,
            c.OutlierDistance,
            c.Box,
            c.Label,
            count.Rows,
            count.Outliers,
            c.Shares,
            c.Angles
        );

    public Component ToComponent() =>
        new(Weight, Mean, Covariance, Alpha, Eta)
        {
            DegreesOfFreedom = DegreesOfFreedom,
            OutlierDistance = OutlierDistance,
            Box = Box,
            Label = Label,
            Shares = Shares,
            Angles = Angles,
        };
}

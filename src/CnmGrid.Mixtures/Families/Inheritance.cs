namespace CnmGrid.Mixtures.Families;

/// <summary>
/// What a family needs to start from a parent: an E-step of <paramref name="Pass"/> at its parameters is to fill the
/// moments.
/// </summary>
internal sealed record Inheritance(
    StartSpec Spec,
    Parameters Parent,
    WorkingData Data,
    SearchOptions Settings,
    RowPass Pass,
    RandomStream Random,
    Moments Moments
);

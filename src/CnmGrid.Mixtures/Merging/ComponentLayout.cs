namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Tells classes from slices of one trait by how the components lie, where levels or ties part them and few rows show a
/// valley.
/// </summary>
/// <param name="borders">Of every pair.</param>
internal sealed class ComponentLayout(IReadOnlyList<Border> borders)
{
    /// <summary>Components that are this far apart lose about one row in forty to each other.</summary>
    private const double ClassSeparation = 2;

    /// <summary>
    /// Closer ones may be classes if no border is much wider. Slices within a class lie well closer than the classes
    /// do.
    /// </summary>
    private const double ClassShare = 0.8;

    private readonly Dictionary<(int, int), Border> _between = borders.ToDictionary(border => (border.A, border.B));
    private readonly Dictionary<Border, bool> _inLine = [];
    private double? _widest;

    public bool AreClasses(Border border) =>
        (
            border.Separation >= Math.Min(ClassSeparation, ClassShare * (_widest ??= WidestNeeded()))
            || border.Valley?.IsDeep == true
        ) && !IsInLine(border);

    /// <summary>
    /// Whether its two components and a third lie in a row, with rows all along it, as slices of one trait do. Classes
    /// differ each in columns of their own, so they make angles of 90° or less.
    /// </summary>
    public bool IsInLine(Border border) =>
        _inLine.TryGetValue(border, out var known)
            ? known
            : _inLine[border] = GoesOn(border, border.A, border.B) || GoesOn(border, border.B, border.A);

    private bool GoesOn(Border border, int first, int middle) =>
        borders.Any(next =>
        {
            if (
                next == border
                || (next.A != middle && next.B != middle)
                || border.Valley?.IsFlatWith(next.Valley) != true
            )
            {
                return false;
            }

            // By the law of cosines, the angle at the middle is over 120°.
            var last = next.A + next.B - middle;
            var (near, far, across) = (
                border.Separation,
                next.Separation,
                _between[(Math.Min(first, last), Math.Max(first, last))].Separation
            );
            return across * across > (near * near) + (far * far) + (near * far);
        });

    /// <summary>The widest border that must be crossed to link all the components.</summary>
    private double WidestNeeded()
    {
        HashSet<int> linked = [0];
        var widest = 0.0;
        while (
            borders
                .Where(border => linked.Contains(border.A) != linked.Contains(border.B))
                .MinBy(border => border.Separation)
                is { } next
        )
        {
            linked.UnionWith([next.A, next.B]);
            widest = Math.Max(widest, next.Separation);
        }

        return widest;
    }
}

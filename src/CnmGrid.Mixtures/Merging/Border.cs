namespace CnmGrid.Mixtures.Merging;

/// <summary>What lies between two components.</summary>
/// <param name="Separation">See <see cref="Crossing.Separation"/>.</param>
/// <param name="Valley">Null if they are so far apart that the gap needs no test.</param>
/// <param name="Turn">See <see cref="Crossing.Turn"/>.</param>
internal sealed record Border(
    int A,
    int B,
    double Separation,
    Valley? Valley,
    Basis Basis = Basis.Numbers,
    double Turn = 0
)
{
    /// <summary>
    /// Centres that are each this many standard deviations from the border have no rows between them.
    /// </summary>
    private const double PlainSeparation = 4.5;

    /// <summary>The tiles of one smooth shape lie about this far apart.</summary>
    private const double TileSeparation = 1.5;

    /// <summary>The normals were fitted to the very rows that are asked about, so their word counts for only this much.</summary>
    private const double ModelShare = 1.0 / 3;

    /// <summary>
    /// Whether its components and a third lie in a row, with rows all along it, as slices of one trait do. Classes
    /// differ each in columns of their own, so they make angles of 90° or less.
    /// </summary>
    public bool IsInLine { get; private init; }

    /// <summary>See <see cref="Crossing.Distance"/>.</summary>
    public double Distance { get; private init; }

    /// <summary>The border of every pair of a mixture's components.</summary>
    public static List<Border> Survey(Memberships rows, CancellationToken cancellation)
    {
        var points = rows.Points();
        Border Between(int a, int b)
        {
            cancellation.ThrowIfCancellationRequested();
            var crossing = new Crossing(rows.Mixture, a, b);
            Valley? valley =
                crossing.Separation < PlainSeparation || crossing.Basis == Basis.Ties
                    ? Merging.Valley.Between(a, b, crossing, rows, points)
                    : null;
            return new Border(a, b, crossing.Separation, valley, crossing.Basis, crossing.Turn)
            {
                Distance = crossing.Distance,
            };
        }

        var borders = Enumerable
            .Range(0, rows.Mixture.Components.Count)
            .SelectMany(b => Enumerable.Range(0, b).Select(a => Between(a, b)))
            .ToDictionary(border => (border.A, border.B));
        return
        [
            .. borders.Values.Select(border =>
                border with
                {
                    IsInLine =
                        border.Basis is Basis.Ties or Basis.Levels
                        && (border.GoesOn(border.A, borders) || border.GoesOn(border.B, borders)),
                }
            ),
        ];
    }

    /// <summary>The evidence that it parts two clusters, in standard errors.</summary>
    /// <param name="rise">How many times higher the lower of their peaks is than the lower of its own two.</param>
    public double Evidence(double rise)
    {
        // A component with no row at its peak can show no valley, and must be no bridge.
        if (Valley is not { Peak: >= 1 } valley || (Separation >= PlainSeparation && !IsInLine))
        {
            return double.PositiveInfinity;
        }

        var ofRows = (valley with { Peak = valley.Peak * rise }).Evidence;
        // Spreading levels and ties fills part of any valley.
        var ofSpreading = Basis is Basis.Ties or Basis.Levels ? 1 : 0;
        var ofModel = valley.DipEvidence + Math.Max(0, Separation - TileSeparation) + ofSpreading;
        var evidence = ofRows + (IsInLine ? 0 : ModelShare * ofModel);

        // BIC cuts an even stretch where its rows thin out by chance. Only a fall from higher peaks counts there.
        var ofFall = new Valley(valley.Peak * rise, valley.Peak).Evidence;
        return Math.Min(evidence, Math.Sqrt(2 * valley.Unevenness) + ofFall);
    }

    private bool GoesOn(int middle, Dictionary<(int, int), Border> borders) =>
        borders.Values.Any(next =>
        {
            if (next == this || (next.A != middle && next.B != middle) || Valley?.IsFlatWith(next.Valley) != true)
            {
                return false;
            }

            // By the law of cosines, the angle at the middle is over 120°.
            var (first, last) = (A + B - middle, next.A + next.B - middle);
            var across = borders[(Math.Min(first, last), Math.Max(first, last))].Distance;
            return across * across
                > (Distance * Distance) + (next.Distance * next.Distance) + (Distance * next.Distance);
        });
}

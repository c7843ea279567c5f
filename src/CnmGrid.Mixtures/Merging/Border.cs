namespace CnmGrid.Mixtures.Merging;

/// <summary>What lies between two components.</summary>
/// <param name="Separation">See <see cref="Crossing.Separation"/>.</param>
/// <param name="Valley">Null if they are so far apart that the gap needs no test.</param>
/// <param name="IsSteady">Whether the next best models draw the same border.</param>
internal sealed record Border(
    int A,
    int B,
    double Separation,
    Valley? Valley,
    bool IsSteady,
    Basis Basis = Basis.Numbers
)
{
    /// <summary>
    /// Centres that are each this many standard deviations from the border have a gap, however few rows there are to
    /// show it. Only slices of a trait with many items can be as far apart without one.
    /// </summary>
    public const double PlainSeparation = 3;

    /// <summary>Counts from more rows than this would not change a test.</summary>
    public const int MostRows = 50_000;

    /// <summary>Each rival model scores this many rows, which fixes an overlap well enough.</summary>
    private const int MostComparedRows = 5_000;

    /// <summary>
    /// A border is steady if the rivals confuse its two sides no more than this many times as much as the winner does.
    /// </summary>
    private const double SteadyOverlap = 1.3;

    /// <summary>The border of every pair of a mixture's components, and how their rows are confused.</summary>
    /// <param name="rivals">
    /// The next best models. Cuts through one cluster fall elsewhere in them, and borders between clusters do not.
    /// </param>
    public static (List<Border> Borders, double[][] Confusion) Survey(
        Mixture mixture,
        IEnumerable<Mixture> rivals,
        DataSet data,
        CancellationToken cancellation
    )
    {
        var rows = Memberships.Of(mixture, data, MostRows, cancellation);
        var points = rows.Points();
        var compared = Memberships.Of(mixture, data, MostComparedRows, cancellation);
        var own = compared.SharesIn(mixture, cancellation);
        var others = rivals.Select(rival => compared.SharesIn(rival, cancellation)).ToList();
        Border Between(int a, int b)
        {
            cancellation.ThrowIfCancellationRequested();
            double Overlap(double[][] shares) => shares[a].Zip(shares[b], Math.Min).Sum();
            var crossing = new Crossing(mixture, a, b);
            Valley? valley =
                crossing.Separation < PlainSeparation || crossing.Basis == Basis.Ties
                    ? Merging.Valley.Between(a, b, crossing, rows, points)
                    : null;
            return new Border(
                a,
                b,
                crossing.Separation,
                valley,
                others.Count > 0 && others.Average(Overlap) < SteadyOverlap * Overlap(own),
                crossing.Basis
            );
        }

        var borders = Enumerable
            .Range(0, mixture.Components.Count)
            .SelectMany(b => Enumerable.Range(0, b).Select(a => Between(a, b)));
        return ([.. borders], rows.Confusion());
    }
}

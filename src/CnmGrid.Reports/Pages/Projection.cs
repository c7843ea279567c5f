using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Reports.Pages;

/// <summary>One direction in which rows are drawn: a column, or a combination of columns.</summary>
/// <param name="Scale">The weights apply to rows on the components' scale, which this carries them onto.</param>
/// <param name="OwnColumn">The column, if it is a single one. It is drawn in its own units.</param>
internal sealed record Projection(
    string Title,
    double[] Weights,
    Transformation Scale,
    double Origin = 0,
    int? OwnColumn = null
)
{
    private const double OwnShare = 0.3;

    public static Projection Column(ResultDocument result, int column) =>
        new(
            result.Data.Shown(result.Data.Columns[column]),
            [.. result.Data.Columns.Select((_, j) => j == column ? 1.0 : 0)],
            result.Transformation,
            OwnColumn: column
        );

    /// <summary>
    /// The two directions that best part the clusters, measured against their pooled covariance (Fisher's
    /// discriminants).
    /// </summary>
    /// <remarks>
    /// Where the means span fewer than two, a little of the spread in standardised units breaks the tie.
    /// </remarks>
    public static Projection[] Discriminants(ResultDocument result)
    {
        var clusters = result.Best.Components;
        var p = result.Data.Columns.Count;
        var total = clusters.Sum(c => c.Weight);
        var centre = Vector<double>.Build.Dense(p, j => clusters.Sum(c => c.Weight * c.Mean[j]) / total);
        var within = Matrix<double>.Build.Dense(p, p, (j, k) => clusters.Sum(c => c.Weight * c.Covariance[j][k]));
        var spread = within.Diagonal().PointwiseSqrt();
        within.MapIndexedInplace((j, k, value) => (value / (spread[j] * spread[k])) + (j == k ? 1e-9 : 0));
        // The components of one cluster count a little, so that a cluster's own shape decides where the centres leave
        // it open.
        var owners = clusters.Select((_, g) => result.ClusterSet.ClusterOf(g)).ToArray();
        double CentreOf(int g, int j)
        {
            var members = clusters.Where((_, other) => owners[other] == owners[g]).ToList();
            var whole = members.Sum(c => c.Weight * c.Mean[j]) / members.Sum(c => c.Weight);
            return whole + (OwnShare * (clusters[g].Mean[j] - whole));
        }

        var offsets = Matrix<double>.Build.Dense(p, clusters.Count, (j, g) =>
            Math.Sqrt(clusters[g].Weight) * (CentreOf(g, j) - centre[j]) / spread[j]
        );

        var lower = within.Cholesky().Factor;
        var whiten = lower.Inverse();
        var between =
            (whiten * offsets).TransposeAndMultiply(whiten * offsets)
            + (lower.TransposeThisAndMultiply(lower) * (1e-4 / p));
        var axes = ((between + between.Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenVectors;
        return
        [
            .. Enumerable
                .Range(1, 2)
                .Select(rank =>
                {
                    var standard = whiten.TransposeThisAndMultiply(axes.Column(p - rank));
                    var leading = Enumerable
                        .Range(0, p)
                        .OrderByDescending(j => Math.Abs(standard[j]))
                        .Take(2)
                        .ToArray();
                    var weights = standard.PointwiseDivide(spread) * Math.Sign(standard[leading[0]]);
                    var names = string.Join(", ", leading.Select(j => Wording.Shorten(result.Data.Columns[j], 16)));
                    return new Projection(
                        $"Direction {rank} (most: {names})",
                        weights.ToArray(),
                        result.Transformation,
                        weights * centre
                    );
                }),
        ];
    }

    /// <summary>The place of a point that is on the components' scale.</summary>
    public double Of(IReadOnlyList<double> values) => Dot(values) - Origin;

    /// <summary>Where such a place is drawn.</summary>
    public double Drawn(double place) => OwnColumn is { } column ? Scale.Invert(column, place) : place;

    /// <summary>Where a row of the table is drawn.</summary>
    public double Drawn(PickedRow row) =>
        OwnColumn is { } column
            ? row.Values[column]
            : Of([.. row.Modelled.Select((value, j) => Scale.Apply(j, value))]);

    public double Covariance(Projection other, ComponentEntry cluster) =>
        Weights.Select((weight, j) => weight == 0 ? 0 : weight * other.Dot(cluster.Covariance[j])).Sum();

    private double Dot(IReadOnlyList<double> values) => Weights.Select((weight, j) => weight * values[j]).Sum();
}

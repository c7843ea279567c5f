using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// What an E-step learns, and all that an M-step needs: per cluster its share, tail, mean, and scatter W / n_g.
/// </summary>
/// <remarks>
/// While a pass runs, the same entries hold its raw sums: Σzv, Σz(1−v), Σz(1−v)δ, Σw(x−μ) and the products.
/// </remarks>
/// <param name="features">How many averages of <see cref="FeatureRows"/> follow the scatter.</param>
internal sealed class Moments(int clusters, int columns, bool diagonal, int features = 0)
{
    public const int Share = 0;
    public const int GoodShare = 1;
    public const int TailShape = 2;

    /// <summary>The number of entries before the mean.</summary>
    public const int Head = 3;

    public ClusterStack Stack { get; } =
        new(clusters, Head + columns + ClusterStack.MatrixSize(columns, diagonal) + features);

    public int Features => features;

    /// <summary>The entry after the scatter.</summary>
    public int FirstFeature => Stack.Entries - features;

    public int Clusters => clusters;

    public int Columns => columns;

    public bool Diagonal => diagonal;

    public double LogLikelihood { get; set; }

    /// <summary>
    /// −Σ ln z of each row's own cluster. Only a pass with <see cref="Posterior.MeasuresEntropy"/> sets it.
    /// </summary>
    public double Entropy { get; set; }

    public Span<Quad> Mean(int group) => Stack.Group(group).Slice(Head, columns);

    public Span<Quad> Scatter(int group) => Stack.Group(group)[(Head + columns)..FirstFeature];

    public Span<Quad> FeatureAverages(int group) => Stack.Group(group)[FirstFeature..];

    public ref double Variance(int cluster, int column) =>
        ref Stack[cluster, Head + columns + (diagonal ? column : ClusterStack.At(column, column))];

    /// <summary>The kernels leave some products as Σw(xⱼ − μⱼ)xₖ. This takes them about the mean as well.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Centre(ClusterStack means)
    {
        for (var group = 0; group < Stack.Groups && !diagonal; group++)
        {
            Span<Quad> first = Mean(group);
            Span<Quad> second = Scatter(group);
            Span<Quad> centre = means.Group(group);
            for (var j = 4; j < columns; j++)
            {
                for (int k = 0, entry = ClusterStack.At(j, 0); k < (j & ~3); k++, entry++)
                {
                    second[entry] = Vector256.FusedMultiplyAdd(-first[j], centre[k], second[entry]);
                }
            }
        }
    }

    /// <summary>
    /// Turns the raw sums, taken about <paramref name="means"/>, into shares, means and scatter about the new means.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public void Finish(ClusterStack means, Posterior posterior)
    {
        Span<ClusterTotals> totals = stackalloc ClusterTotals[clusters];
        posterior.Summarise(Stack, columns, totals);
        var rows = 0.0;
        foreach (var cluster in totals)
        {
            rows += cluster.Mass;
        }

        Span<double> weights = stackalloc double[ClusterStack.Lanes];
        Span<double> sizes = stackalloc double[ClusterStack.Lanes];
        for (var group = 0; group < Stack.Groups; group++)
        {
            weights.Fill(1);
            sizes.Fill(1);
            for (int lane = 0, g = group * ClusterStack.Lanes; lane < ClusterStack.Lanes && g < clusters; lane++, g++)
            {
                weights[lane] = totals[g].Weight;
                sizes[lane] = totals[g].Size;
                Stack[g, Share] = totals[g].Mass / rows;
                Stack[g, GoodShare] = totals[g].GoodShare;
                Stack[g, TailShape] = totals[g].TailShape;
            }

            Recentre(
                group,
                means.Group(group),
                Quad.One / Vector256.Create<double>(weights),
                Quad.One / Vector256.Create<double>(sizes)
            );
        }

        // A spare lane has no share and a unit matrix, so that it passes through every factorisation unnoticed.
        for (var spare = clusters; spare % ClusterStack.Lanes != 0; spare++)
        {
            for (var j = 0; j < columns; j++)
            {
                Variance(spare, j) = 1;
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Recentre(int group, ReadOnlySpan<Quad> centre, Quad perWeight, Quad perSize)
    {
        var first = Mean(group);
        var second = Scatter(group);
        var entry = 0;
        for (var j = 0; j < first.Length; j++)
        {
            var shift = first[j] * perWeight;
            for (var k = diagonal ? j : 0; k <= j; k++, entry++)
            {
                second[entry] = Vector256.FusedMultiplyAdd(-shift, first[k], second[entry]) * perSize;
            }
        }

        for (var j = 0; j < first.Length; j++)
        {
            first[j] = Vector256.FusedMultiplyAdd(first[j], perWeight, centre[j]);
        }

        foreach (ref var sum in FeatureAverages(group))
        {
            sum *= perSize;
        }
    }
}

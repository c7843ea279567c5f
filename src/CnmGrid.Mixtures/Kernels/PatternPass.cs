namespace CnmGrid.Mixtures.Kernels;

/// <summary>The exact E-step for rows with gaps, under missing at random.</summary>
/// <remarks>
/// Each common pattern gets an ordinary pass over its observed columns, under the clusters' marginals. A gap's
/// expectation is linear in the observed values, x̂ₘ − μₘ = B(xₒ − μₒ) with B = ΣₘₒΣₒₒ⁻¹. So the sums over all columns
/// follow from the pass's sums, with no work per row.
/// </remarks>
internal sealed class PatternPass(TiledRows rows, int width, CancellationToken cancellation)
{
    /// <summary>By the number of observed columns.</summary>
    private readonly Marginal?[] _marginals = new Marginal?[rows.Columns + 1];
    private readonly RowPass?[] _passes = new RowPass?[rows.Gaps.Patterns.Length];
    private Quad[] _scratch = [];
    private RarePatternPass? _rare;

    /// <summary>Leaves the raw sums, about the means, in <paramref name="result"/>.</summary>
    public void Sum(Parameters parameters, Posterior posterior, Moments result)
    {
        Array.Clear(result.Stack.Values);
        result.LogLikelihood = 0;
        result.Entropy = 0;
        Span<double> absent = stackalloc double[ClusterStack.Lanes];
        for (var index = 0; index < _passes.Length; index++)
        {
            var pattern = rows.Gaps.Patterns[index];
            var (marginal, sums, gathered) = MarginalFor(
                pattern.Observed.Length,
                parameters,
                result.Diagonal && parameters.Diagonal,
                result.Features
            );
            var sound = Project(parameters, pattern.Observed, marginal);
            if (pattern.Values is null)
            {
                pattern.Into(gathered.Rows, rows);
            }

            (
                pattern.Values is null ? gathered : _passes[index] ??= new RowPass(pattern.Values, width, cancellation)
            ).Sum(marginal, posterior, sums);
            result.LogLikelihood = sound ? result.LogLikelihood + sums.LogLikelihood : double.NaN;
            result.Entropy += sums.Entropy;
            sums.Centre(marginal.Normal.Means);
            for (var group = 0; group < sums.Stack.Groups; group++)
            {
                for (int lane = 0, g = group * ClusterStack.Lanes; lane < absent.Length; lane++, g++)
                {
                    absent[lane] =
                        g < parameters.Clusters
                            ? posterior.AllowForGaps(sums.Stack, g, parameters, pattern.Observed.Length)
                            : 0;
                }

                SmallMatrices.AddScaled(
                    result.Stack.Group(group)[..Moments.Head],
                    sums.Stack.Group(group)[..Moments.Head],
                    Quad.One
                );
                SmallMatrices.AddScaled(result.FeatureAverages(group), sums.FeatureAverages(group), Quad.One);
                Expand(
                    pattern,
                    group,
                    parameters,
                    marginal,
                    sums,
                    System.Runtime.Intrinsics.Vector256.Create<double>(absent),
                    result
                );
            }
        }

        AddRarePatterns(parameters, posterior, result);
        for (var spare = parameters.Clusters; spare % ClusterStack.Lanes != 0; spare++)
        {
            for (var entry = 0; entry < result.Stack.Entries; entry++)
            {
                result.Stack[spare, entry] = 0;
            }
        }

        posterior.Load(parameters);
    }

    [MethodImpl(Jit.Kernel)]
    private static bool Project(Parameters whole, int[] observed, Parameters marginal)
    {
        whole.Shares.CopyTo(marginal.Shares, 0);
        whole.GoodShares.CopyTo(marginal.GoodShares, 0);
        whole.TailShapes.CopyTo(marginal.TailShapes, 0);
        marginal.Terms = whole.Terms;
        for (var group = 0; group < whole.Normal.Means.Groups; group++)
        {
            Span<Quad> from = whole.Normal.Covariances.Group(group);
            Span<Quad> to = marginal.Normal.Covariances.Group(group);
            Span<Quad> means = marginal.Normal.Means.Group(group);
            for (int j = 0, entry = 0; j < observed.Length; j++)
            {
                means[j] = whole.Normal.Means.Group(group)[observed[j]];
                for (var k = whole.Diagonal ? j : 0; k <= j; k++)
                {
                    to[entry++] = from[whole.Diagonal ? observed[j] : ClusterStack.At(observed[j], observed[k])];
                }
            }
        }

        return marginal.Factorise();
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(Span<Quad> scatter, bool diagonal, int j, int k, Quad value)
    {
        if (!diagonal || j == k)
        {
            scatter[diagonal ? j : ClusterStack.Either(j, k)] += value;
        }
    }

    /// <summary>Adds a pattern's sums to those over all columns.</summary>
    /// <param name="absent">What the gaps' conditional covariance counts for in each cluster.</param>
    [MethodImpl(Jit.Kernel)]
    private void Expand(
        Pattern pattern,
        int group,
        Parameters whole,
        Parameters marginal,
        Moments sums,
        Quad absent,
        Moments result
    )
    {
        var observed = pattern.Observed;
        var missing = pattern.Missing;
        var q = pattern.Observed.Length;
        var diagonal = result.Diagonal;
        Span<Quad> first = sums.Mean(group);
        Span<Quad> second = sums.Scatter(group);
        Span<Quad> mean = result.Mean(group);
        Span<Quad> scatter = result.Scatter(group);
        Span<Quad> sigma = whole.Normal.Covariances.Group(group);
        Span<Quad> whitener = marginal.Normal.Whiteners.Group(group);
        for (int j = 0, entry = 0; j < q; j++)
        {
            mean[observed[j]] += first[j];
            for (var k = sums.Diagonal ? j : 0; k <= j; k++)
            {
                Add(scatter, diagonal, observed[j], observed[k], second[entry++]);
            }
        }

        _scratch =
            _scratch.Length < ((2 * missing.Length) + 2) * q ? new Quad[((2 * missing.Length) + 2) * q] : _scratch;
        for (var a = 0; a < missing.Length; a++)
        {
            var gap = missing[a];
            if (whole.Diagonal)
            {
                Add(scatter, diagonal, gap, gap, absent * sigma[gap]);
                continue;
            }

            // With UᵀU = Σₒₒ⁻¹, the gap's column of Σ is whitened to t, its row of B is Uᵀt, and its cross products are
            // the scatter times that.
            Span<Quad> column = _scratch.AsSpan(0, q);
            Span<Quad> cross = _scratch.AsSpan(q, q);
            Span<Quad> white = _scratch.AsSpan(((2 * a) + 2) * q, q);
            Span<Quad> slopes = _scratch.AsSpan(((2 * a) + 3) * q, q);
            slopes.Clear();
            cross.Clear();
            for (var j = 0; j < q; j++)
            {
                var row = whitener.Slice(ClusterStack.At(j, 0), j + 1);
                column[j] = sigma[ClusterStack.Either(gap, observed[j])];
                white[j] = SmallMatrices.Dot(row, column);
                SmallMatrices.AddScaled(slopes[..(j + 1)], row, white[j]);
            }

            for (var j = 0; j < q; j++)
            {
                var row = second.Slice(ClusterStack.At(j, 0), j + 1);
                cross[j] = SmallMatrices.Dot(row, slopes);
                SmallMatrices.AddScaled(cross[..j], row[..j], slopes[j]);
            }

            mean[gap] += SmallMatrices.Dot(slopes, first);
            for (var j = 0; j < q; j++)
            {
                Add(scatter, diagonal, gap, observed[j], cross[j]);
            }

            for (var b = 0; b <= a; b++)
            {
                var unexplained =
                    sigma[ClusterStack.Either(gap, missing[b])]
                    - SmallMatrices.Dot(white, _scratch.AsSpan(((2 * b) + 2) * q, q));
                Add(
                    scatter,
                    diagonal,
                    gap,
                    missing[b],
                    SmallMatrices.Dot(cross, _scratch.AsSpan(((2 * b) + 3) * q, q)) + (absent * unexplained)
                );
            }
        }
    }

    private void AddRarePatterns(Parameters parameters, Posterior posterior, Moments result)
    {
        if (rows.Gaps.Rare.Length > 0)
        {
            _rare = _rare?.Suits(parameters) == true ? _rare : new RarePatternPass(rows.Gaps.Rare, parameters);
            Action<Parameters, Posterior, Moments, CancellationToken> add = width switch
            {
                512 => _rare.Add<Lanes512>,
                256 => _rare.Add<Lanes256>,
                _ => _rare.Add<Lanes128>,
            };
            add(parameters, posterior, result, cancellation);
        }
    }

    private Marginal MarginalFor(int columns, Parameters whole, bool diagonalSums, int features)
    {
        var kept = _marginals[columns];
        return
            kept?.Sums.Clusters == whole.Clusters
            && kept.Parameters.Diagonal == whole.Diagonal
            && kept.Sums.Diagonal == diagonalSums
            && kept.Sums.Features == features
            ? kept
            : _marginals[columns] = new Marginal(
                new(whole.Clusters, columns, whole.Diagonal),
                new(whole.Clusters, columns, diagonalSums, features),
                kept?.Gathered ?? new(new TiledRows(Tile.Rows, columns), width, cancellation)
            );
    }

    private sealed record Marginal(Parameters Parameters, Moments Sums, RowPass Gathered);
}

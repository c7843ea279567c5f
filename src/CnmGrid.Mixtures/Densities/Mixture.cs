using System.Collections.Concurrent;

namespace CnmGrid.Mixtures;

/// <summary>A fitted mixture, which scores and draws rows. It is safe to share between threads.</summary>
public sealed class Mixture
{
    /// <summary>Saved weights may have been rounded.</summary>
    private const double WeightSlack = 1e-6;

    /// <summary>Bounds the memory of the marginals that are kept, at some tens of megabytes.</summary>
    private const int MostMarginalValues = 1 << 22;

    private readonly ComponentDensity[] _clusters;
    private readonly ColumnLaws[] _laws;
    private readonly EllipsoidStack _shapes;
    private readonly double _noiseTerm;
    private readonly ConcurrentDictionary<string, Marginal> _marginals = new();

    /// <summary>Builds a mixture from its parameters, such as ones that were saved.</summary>
    /// <exception cref="InputException">The parameters are not those of a mixture.</exception>
    public Mixture(IEnumerable<Component> components, Noise? noise = null)
        : this(components, noise, Transformation.None)
    {
        if (Width == 0)
        {
            throw new InputException("A mixture needs at least one column.");
        }
    }

    internal Mixture(IEnumerable<Component> components, Noise? noise, Transformation transformation)
    {
        Transformation = transformation;
        Components = [.. components];
        Noise = noise;
        if (
            Components.Count is 0 or > Limits.Clusters
            || !(Math.Abs(Components.Sum(c => c.Weight) + (noise?.Weight ?? 0) - 1) < WeightSlack)
        )
        {
            throw new InputException($"A mixture needs 1 to {Limits.Clusters} components, with weights that sum to 1.");
        }

        Columns = Components[0].Mean.Count;
        _clusters = [.. Components.Select((component, g) => ComponentDensity.Of(component, Columns, g))];
        _shapes = new EllipsoidStack(Array.ConvertAll(_clusters, cluster => cluster.Shape));
        _laws = [.. Components.Select(component => new ColumnLaws(component))];
        Width = Columns + _laws[0].Laws.Length;
        CheckLaws();
        _noiseTerm = noise is null ? double.NegativeInfinity : NoiseTerm(noise, Columns);
        if (!Transformation.Suits(Columns))
        {
            throw new InputException(
                "A mixture takes one transform for each column, with its origin, ends and pivot in order."
            );
        }
    }

    /// <summary>The clusters. A search puts those with labels first, and then the largest.</summary>
    public IReadOnlyList<Component> Components { get; }

    /// <summary>The uniform component, for the noise family.</summary>
    public Noise? Noise { get; }

    /// <summary>The number of numeric columns, which is the length of a component's mean.</summary>
    public int Columns { get; }

    /// <summary>
    /// The number of values in a whole row: the numeric ones, the index of each category's level, and the angles. A row
    /// may also end after the numeric ones, and the rest then count as missing.
    /// </summary>
    public int Width { get; }

    /// <summary>
    /// Empty unless the search transformed the columns. Then each has its transform, or null, and the components are on
    /// that scale.
    /// </summary>
    /// <remarks>
    /// Rows and densities are always in the data's own units. In a count or a rating, the components are on a standard
    /// normal scale.
    /// </remarks>
    public IReadOnlyList<ColumnTransform?> Transforms => Transformation.Columns;

    internal Transformation Transformation { get; }

    /// <summary>Whether it can score a row with gaps. The normal-uniform family cannot.</summary>
    internal bool TakesGaps => Components.All(c => c.Box is null);

    internal IReadOnlyList<ComponentDensity> Densities => _clusters;

    /// <summary>For each component.</summary>
    internal IReadOnlyList<ColumnLaws> Laws => _laws;

    /// <summary>
    /// Assigns a row to a cluster, and judges whether it is an outlier there. A row with NaN for missing values is
    /// judged by the rest.
    /// </summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public Prediction Predict(ReadOnlySpan<double> row) => Predict(row, Known.Nothing);

    /// <summary>The natural logarithm of the density at a row.</summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public double LogDensity(ReadOnlySpan<double> row) => Predict(row).LogDensity;

    /// <summary>
    /// A copy of the row, with each NaN replaced by its expectation given the row's other values. A category or an
    /// angle gets its likeliest value.
    /// </summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public double[] Impute(ReadOnlySpan<double> row) => Impute(row, Known.Nothing);

    /// <summary>Draws rows, lazily. The same seed gives the same rows on every machine.</summary>
    public IEnumerable<SampledRow> Sample(int count, long seed = 1)
    {
        foreach (var row in Sample(count, new RandomStream(seed)))
        {
            yield return row with
            {
                Values = [.. row.Values.Select(Transformation.AsRecorded)],
            };
        }
    }

    internal double[] Impute(ReadOnlySpan<double> row, Known known)
    {
        var filled = FillNumbers(row, known);
        if (!GappyRow.HasGap(filled))
        {
            return filled;
        }

        var fits = new ComponentFit[_clusters.Length];
        var nearest = Predict(row, known, fits).Nearest;
        var probabilities = ComponentFit.Probabilities(fits);
        for (var j = 0; j < filled.Length - Columns; j++)
        {
            var shares = Components[nearest].Shares?.ElementAtOrDefault(j);
            double Chance(int level) =>
                Components.Select((component, g) => probabilities[g] * component.Shares![j][level]).Sum();
            if (double.IsNaN(filled[Columns + j]))
            {
                filled[Columns + j] = shares is null
                    ? _laws[nearest].Laws[j].Mode
                    : Enumerable.Range(0, shares.Count).MaxBy(Chance);
            }
        }

        return filled;
    }

    /// <summary>A copy of the row, in which only the numeric gaps are filled.</summary>
    internal double[] FillNumbers(ReadOnlySpan<double> row, Known known)
    {
        var marginal = CheckRow(row);
        var filled = row.ToArray();
        if (marginal is not null)
        {
            Span<double> shifts = stackalloc double[_clusters.Length];
            Transformation.Apply(row, filled);
            marginal.Fill(filled, known.Cluster, Shifts(row, shifts));
            for (var j = 0; j < Columns; j++)
            {
                filled[j] = double.IsNaN(row[j]) ? Transformation.Invert(j, filled[j]) : row[j];
            }
        }

        return filled;
    }

    /// <summary>What it says of each row, held to what is known of that row.</summary>
    internal IEnumerable<Prediction> Predictions(DataSet data, CancellationToken cancellation) =>
        data.MapRows((i, row) => Predict(row, data.KnownOf(i)), cancellation);

    /// <summary>A prediction held to what is known of the row. The density is still that of its values alone.</summary>
    /// <param name="fits">Unless it is empty, it gets the row's fit to each component.</param>
    internal Prediction Predict(ReadOnlySpan<double> row, Known known, Span<ComponentFit> fits = default)
    {
        var prediction = Assign(row, known, fits);
        return Transformation.ChangesNothing
            ? prediction
            : prediction with
            {
                LogDensity = prediction.LogDensity + Transformation.LogJacobian(row[..Columns]),
            };
    }

    /// <summary>The same with the density on the components' scale, for a caller that does not need it.</summary>
    internal Prediction Assign(ReadOnlySpan<double> row, Known known, Span<ComponentFit> fits)
    {
        var marginal = CheckRow(row);
        var shifts = Shifts(row, stackalloc double[_clusters.Length]);
        if (Transformation.ChangesNothing)
        {
            return PredictOnOwnScale(row[..Columns], shifts, marginal, known, fits);
        }

        Span<double> transformed = stackalloc double[Columns];
        Transformation.Apply(row[..Columns], transformed);
        return PredictOnOwnScale(transformed, shifts, marginal, known, fits);
    }

    /// <summary>Only the fits, of a row that is on the components' scale already.</summary>
    internal void Measure(ReadOnlySpan<double> point, Known known, Span<ComponentFit> fits)
    {
        var shifts = Shifts(point, stackalloc double[_clusters.Length]);
        var marginal = MarginalOf(point);
        var numbers = marginal is null ? point[..Columns] : marginal.Take(point);
        var mixture = marginal?.Mixture ?? this;
        Span<double> deltas = stackalloc double[_clusters.Length];
        mixture._shapes.SquaredDistances(numbers, deltas);
        for (var g = 0; g < fits.Length; g++)
        {
            var (good, bad) = mixture._clusters[g].At(deltas[g], numbers);
            var term = PortableMath.LogSum(good + shifts[g], bad + shifts[g]);
            fits[g] = new ComponentFit(
                deltas[g],
                known.Cluster < 0 || known.Cluster == g ? term : double.NegativeInfinity
            );
        }
    }

    /// <summary>What a row's categories and angles add to its log density under each component.</summary>
    private Span<double> Shifts(ReadOnlySpan<double> row, Span<double> shifts)
    {
        for (var g = 0; g < shifts.Length; g++)
        {
            shifts[g] = row.Length == Columns ? 0 : _laws[g].LogDensity(row[Columns..]);
        }

        return shifts;
    }

    private Prediction PredictOnOwnScale(
        ReadOnlySpan<double> row,
        ReadOnlySpan<double> shifts,
        Marginal? marginal,
        Known known,
        Span<ComponentFit> fits
    )
    {
        if (marginal is not null)
        {
            return marginal.Mixture.PredictOnOwnScale(marginal.Take(row), shifts, null, known, fits);
        }

        Span<double> deltas = stackalloc double[_clusters.Length];
        _shapes.SquaredDistances(row, deltas);
        var best = -1;
        var bestTerm = double.NegativeInfinity;
        var bestGood = 0.0;
        var bestDelta = 0.0;
        var density = _noiseTerm;
        var allowed =
            known.IsOutlier == true || (known.IsOutlier is null && known.Cluster < 0)
                ? _noiseTerm
                : double.NegativeInfinity;
        var noise = allowed;
        for (var g = 0; g < _clusters.Length; g++)
        {
            var delta = deltas[g];
            var (good, bad) = _clusters[g].At(delta, row);
            (good, bad) = (good + shifts[g], bad + shifts[g]);
            var whole = PortableMath.LogSum(good, bad);
            density = PortableMath.LogSum(density, whole);
            var isAllowed = known.Cluster < 0 || known.Cluster == g;
            if (!fits.IsEmpty)
            {
                fits[g] = new ComponentFit(delta, isAllowed ? whole : double.NegativeInfinity);
            }

            if (isAllowed)
            {
                var term = (Noise is null ? known.IsOutlier : null) switch
                {
                    null => whole,
                    true => bad,
                    false => good,
                };
                allowed = known == Known.Nothing ? density : PortableMath.LogSum(allowed, term);
                if (best < 0 || term > bestTerm)
                {
                    best = g;
                    bestTerm = term;
                    bestGood = good;
                    bestDelta = delta;
                }
            }
        }

        var distance = Math.Sqrt(bestDelta);
        var posterior = PortableMath.Exp(bestGood - PortableMath.LogSum(bestTerm, noise));
        var goodness = known.IsOutlier switch
        {
            true => 0,
            false => 1,
            null => _clusters[best].GoodProbability(posterior, bestGood, distance),
        };
        var isNoise = Noise is not null && goodness <= 0.5;
        var probability =
            isNoise && known.IsOutlier == true ? 1 : PortableMath.Exp((isNoise ? noise : bestTerm) - allowed);
        return new Prediction(isNoise ? -1 : best, probability, goodness, density, distance) { Nearest = best };
    }

    /// <summary>Its counts and ratings are not rounded, like those that were fitted.</summary>
    internal IEnumerable<SampledRow> Sample(int count, RandomStream random)
    {
        double[] weights = [Noise?.Weight ?? 0, .. Components.Select(c => c.Weight)];
        for (var i = 0; i < count; i++)
        {
            var g = random.Choose(weights) - 1;
            var (values, isBad) = g >= 0 ? _clusters[g].Draw(random) : (DrawNoise(random), true);
            var others = _laws[Math.Max(g, 0)].Laws.Select(law => law.Draw(random));
            yield return new SampledRow([.. Transformation.Invert(values), .. others], g, isBad);
        }
    }

    /// <summary>A component's mean, in the data's own units.</summary>
    internal double[] CentreOf(int component) => Transformation.Invert(Components[component].Mean);

    /// <summary>A component's mean and factorised covariance.</summary>
    internal Ellipsoid ShapeOf(int component) => _clusters[component].Shape;

    /// <summary>A whole row that lies well within a component: its mean, and its likeliest levels and angles.</summary>
    internal double[] TypicalRow(int component) =>
        [.. CentreOf(component), .. _laws[component].Laws.Select(law => law.Mode)];

    /// <summary>Whether a component has its categories, levels and angles.</summary>
    internal bool HasLevelsOf(Component other)
    {
        static IEnumerable<int> Shape(Component c) =>
            [.. c.Shares?.Select(shares => shares.Count) ?? [], -(c.Angles?.Count ?? 0)];
        return Shape(other).SequenceEqual(Shape(Components[0]));
    }

    private void CheckLaws()
    {
        if (
            !Components.All(HasLevelsOf)
            || !_laws.All(each => each.Laws.All(law => law.IsValid))
            || (Width > Columns && (Noise is not null || !TakesGaps))
        )
        {
            throw new InputException(
                "Every component needs the same categories and angles, with shares above 0 that sum to 1, and no "
                    + "noise or box beside them."
            );
        }
    }

    private static double NoiseTerm(Noise noise, int columns)
    {
        var hasShape = noise.Edges.Append(noise.Corner).All(point => point.Count == columns);
        return noise.Weight > 0 && double.IsFinite(noise.LogVolume) && hasShape
            ? PortableMath.Log(noise.Weight) - noise.LogVolume
            : throw new InputException(
                $"The noise needs a weight above 0, a finite volume, and a corner and edges of {columns} values."
            );
    }

    private double[] DrawNoise(RandomStream random)
    {
        var steps = Noise!.Edges.Select(_ => random.NextDouble()).ToArray();
        return
        [
            .. Noise.Corner.Select(
                (corner, j) => corner + Noise.Edges.Zip(steps, (edge, step) => edge[j] * step).Sum()
            ),
        ];
    }

    /// <summary>Returns the marginal for a row that has gaps.</summary>
    private Marginal? CheckRow(ReadOnlySpan<double> row)
    {
        if (row.Length != Columns && row.Length != Width)
        {
            throw new InputException(
                $"The mixture has {Wording.Count(Width, "column")}, and the row has {row.Length}."
            );
        }

        for (var j = Columns; j < row.Length; j++)
        {
            if (!double.IsNaN(row[j]) && !_laws[0].Laws[j - Columns].Takes(row[j]))
            {
                throw new InputException(
                    $"Value {j + 1} of the row must be the index of a level, a finite angle, or NaN."
                );
            }
        }

        foreach (var value in row[..Columns])
        {
            if (Math.Abs(value) > Limits.Magnitude)
            {
                throw new InputException("A row must hold finite numbers, none beyond ±1e50.");
            }
        }

        return MarginalOf(row);
    }

    /// <summary>Null for a row with no gap in its numbers.</summary>
    private Marginal? MarginalOf(ReadOnlySpan<double> row)
    {
        var numbers = GappyRow.CountValues(row[..Columns]);
        var hasValue = numbers > 0 || GappyRow.CountValues(row) > 0;
        if (numbers == Columns && hasValue)
        {
            return null;
        }

        if ((long)_marginals.Count * _clusters.Length * Columns * Columns > MostMarginalValues)
        {
            _marginals.Clear();
        }

        return hasValue && TakesGaps
            ? _marginals.GetOrAdd(GappyRow.Pattern(row[..Columns]), key => new Marginal(this, GappyRow.Columns(key)))
            : throw new InputException(
                "A row needs at least one value, and all of them for the normal-uniform family."
            );
    }
}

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
    private readonly EllipsoidStack _shapes;
    private readonly double _noiseTerm;
    private readonly ConcurrentDictionary<string, Marginal> _marginals = new();

    /// <summary>Builds a mixture from its parameters, such as ones that were saved.</summary>
    /// <exception cref="InputException">The parameters are not those of a mixture.</exception>
    public Mixture(IEnumerable<Component> components, Noise? noise = null)
        : this(components, noise, Transformation.None) { }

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
        _noiseTerm = noise is null ? double.NegativeInfinity : NoiseTerm(noise, Columns);
        if (Transforms.Count > 0 && (Transforms.Count != Columns || Transforms.Any(column => column?.IsValid == false)))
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

    /// <summary>The number of values in a row.</summary>
    public int Columns { get; }

    /// <summary>
    /// Empty unless the search transformed the columns. Then each has its transform, or null, and the components are on
    /// that scale.
    /// </summary>
    /// <remarks>Rows and densities are always in the data's own units.</remarks>
    public IReadOnlyList<ColumnTransform?> Transforms => Transformation.Columns;

    internal Transformation Transformation { get; }

    /// <summary>Whether it can score a row with gaps. The families with uniform parts cannot.</summary>
    internal bool TakesGaps => Noise is null && Components.All(c => c.Box is null);

    internal IReadOnlyList<ComponentDensity> Densities => _clusters;

    /// <summary>
    /// Assigns a row to a cluster, and judges whether it is an outlier there. A row with NaN for missing values is
    /// judged by the rest.
    /// </summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public Prediction Predict(ReadOnlySpan<double> row) => Predict(row, Known.Nothing);

    /// <summary>The natural logarithm of the density at a row.</summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public double LogDensity(ReadOnlySpan<double> row) => Predict(row).LogDensity;

    /// <summary>A copy of the row, with each NaN replaced by its expectation given the row's other values.</summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public double[] Impute(ReadOnlySpan<double> row) => Impute(row, Known.Nothing);

    /// <summary>Draws rows, lazily. The same seed gives the same rows on every machine.</summary>
    public IEnumerable<SampledRow> Sample(int count, long seed = 1)
    {
        foreach (var row in Sample(count, new RandomStream(seed)))
        {
            yield return row;
        }
    }

    internal double[] Impute(ReadOnlySpan<double> row, Known known)
    {
        var marginal = CheckRow(row);
        var filled = new double[Columns];
        Transformation.Apply(row, filled);
        marginal?.Fill(filled, known.Cluster);
        for (var j = 0; j < filled.Length; j++)
        {
            filled[j] = double.IsNaN(row[j]) ? Transformation.Invert(j, filled[j]) : row[j];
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
        var marginal = CheckRow(row);
        if (Transforms.Count == 0)
        {
            return PredictOnOwnScale(row, marginal, known, fits);
        }

        Span<double> transformed = stackalloc double[Columns];
        var logJacobian = Transformation.Apply(row, transformed);
        var prediction = PredictOnOwnScale(transformed, marginal, known, fits);
        return prediction with { LogDensity = prediction.LogDensity + logJacobian };
    }

    private Prediction PredictOnOwnScale(
        ReadOnlySpan<double> row,
        Marginal? marginal,
        Known known,
        Span<ComponentFit> fits
    )
    {
        if (marginal is not null)
        {
            return marginal.Mixture.PredictOnOwnScale(marginal.Take(row), null, known, fits);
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

    internal IEnumerable<SampledRow> Sample(int count, RandomStream random)
    {
        double[] weights = [Noise?.Weight ?? 0, .. Components.Select(c => c.Weight)];
        for (var i = 0; i < count; i++)
        {
            var g = random.Choose(weights) - 1;
            var (values, isBad) = g >= 0 ? _clusters[g].Draw(random) : (DrawNoise(random), true);
            yield return new SampledRow(Transforms.Count == 0 ? values : Transformation.Invert(values), g, isBad);
        }
    }

    /// <summary>A component's mean, in the data's own units.</summary>
    internal double[] CentreOf(int component) => Transformation.Invert(Components[component].Mean);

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
        if (row.Length != Columns)
        {
            throw new InputException(
                $"The mixture has {Wording.Count(Columns, "column")}, and the row has {row.Length}."
            );
        }

        var gaps = 0;
        foreach (var value in row)
        {
            if (Math.Abs(value) > Limits.Magnitude)
            {
                throw new InputException("A row must hold finite numbers, none beyond ±1e50.");
            }

            gaps += double.IsNaN(value) ? 1 : 0;
        }

        if (gaps == 0)
        {
            return null;
        }

        if ((long)_marginals.Count * _clusters.Length * Columns * Columns > MostMarginalValues)
        {
            _marginals.Clear();
        }

        return gaps < Columns && TakesGaps
            ? _marginals.GetOrAdd(GappyRow.Pattern(row), key => new Marginal(this, GappyRow.Columns(key)))
            : throw new InputException(
                "A row needs at least one value, and all of them for the noise and normal-uniform families."
            );
    }
}

namespace CnmGrid.Mixtures;

/// <summary>What a clustering says of one row.</summary>
public sealed class Assignment
{
    internal Assignment(Prediction prediction, double[] probabilities, double outlierScore)
    {
        Prediction = prediction;
        Probabilities = probabilities;
        OutlierScore = outlierScore;
    }

    /// <summary>
    /// The most probable cluster: an index, from 0, into <see cref="Clustering.Clusters"/>. An outlier has one too.
    /// </summary>
    public int Cluster => Prediction.Cluster;

    /// <summary>The probability of each cluster.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>Whether the row is flagged.</summary>
    public bool IsOutlier => Prediction.IsOutlier;

    /// <summary>Whether the row is likelier to be background clutter than a member of its cluster.</summary>
    public bool IsBackground => Prediction.IsBackground;

    /// <summary>Finite, and higher for a stranger row. A typical row scores about 0.</summary>
    public double OutlierScore { get; }

    /// <summary>The natural logarithm of the density at the row, in the data's own units.</summary>
    public double LogDensity => Prediction.LogDensity;

    /// <summary>Its distance is from the likeliest component of its cluster.</summary>
    internal Prediction Prediction { get; }
}

/// <summary>
/// A search's answer: clusters of a mixture's components, with scores and flags for rows. It is safe to share
/// between threads.
/// </summary>
public sealed class Clustering
{
    private readonly ClusterSet _set;
    private readonly int[] _clusterOf;
    private readonly Mixture _judge;
    private readonly Ensemble? _ensemble;

    internal Clustering(Mixture mixture, ClusterSet set)
    {
        var count = mixture.Components.Count;
        var listed = set.Clusters.SelectMany(cluster => cluster.Components).Order();
        _judge = set.OutlierModel?.Judge ?? mixture;
        if (
            !listed.SequenceEqual(Enumerable.Range(0, count))
            || set.OutlierModel?.Test?.Suits(_judge.Components.Count) == false
            || _judge.Columns != mixture.Columns
            || set.OutlierModel?.Fences?.All(fence => fence.Column >= 0 && fence.Column < mixture.Columns) == false
            || !mixture.HasLevelsOf(_judge.Components[0])
        )
        {
            throw new InputException("The analysis does not suit its mixture's components. The result is damaged.");
        }

        Mixture = mixture;
        Clusters = [.. set.Clusters.Select(cluster => cluster.Components)];
        _set = set;
        _clusterOf = set.OfComponents();
        _ensemble = set.OutlierModel is { } outliers
            ? new Ensemble(outliers.ScoreModels, _judge, outliers.Piles)
            : null;
    }

    /// <summary>The winning mixture, whose components make up the clusters.</summary>
    public Mixture Mixture { get; }

    /// <summary>
    /// Each cluster's components, as indices into the mixture's. Labelled clusters come first, and then the largest.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<int>> Clusters { get; }

    /// <summary>Other numbers of clusters that the data support nearly as well.</summary>
    public IReadOnlyList<int> OtherCounts => _set.OtherCounts;

    /// <summary>
    /// From 0 to 1: the mean adjusted Rand index between these clusters and those of repeats of the search, on other
    /// rows and with other seeds. Null if there were none.
    /// </summary>
    public double? Agreement => _set.Agreement;

    /// <summary>The pairs of clusters that have no clear gap between them.</summary>
    [Obsolete("This is a detail of the rule of merging. OtherCounts says how sure the number of clusters is.")]
    public IReadOnlyList<IReadOnlyList<int>> Touching => _set.Touching;

    /// <summary>
    /// Assigns a row to a cluster, scores it and judges it. A row with NaN for missing values is judged by the rest.
    /// </summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public Assignment Predict(ReadOnlySpan<double> row) => Predict(row, Known.Nothing);

    /// <summary>
    /// Draws rows, lazily, each with its cluster. The same seed gives the same rows on every machine.
    /// </summary>
    public IEnumerable<SampledRow> Sample(int count, long seed = 1) =>
        Mixture
            .Sample(count, seed)
            .Select(row => row.Cluster < 0 ? row : row with { Cluster = _clusterOf[row.Cluster] });

    /// <summary>Whether it has an outlier model. Without one, it says of a row what its mixture does.</summary>
    internal bool HasScores => _ensemble is not null;

    internal bool HasBackground => _set.BackgroundRows is not null;

    /// <summary>The libraries' users get only a clustering that has scores, as in every release.</summary>
    internal Clustering? ForLibraries => HasScores ? this : null;

    internal Assignment Predict(ReadOnlySpan<double> row, Known known)
    {
        var (prediction, probabilities) = Weigh(Mask(row), known);
        return new Assignment(prediction, probabilities, _ensemble!.Score(row));
    }

    /// <summary>A row's cluster and flag, without its score, which costs several mixtures more.</summary>
    internal Prediction Judge(ReadOnlySpan<double> row, Known known) =>
        HasScores ? Weigh(Mask(row), known).Prediction : Mixture.Predict(row, known);

    internal IEnumerable<Prediction> Predictions(DataSet data, CancellationToken cancellation) =>
        data.MapRows((i, row) => Judge(row, data.KnownOf(i)), cancellation);

    private ReadOnlySpan<double> Mask(ReadOnlySpan<double> row) =>
        _set.OutlierModel?.Piles is { } piles ? Pile.Mask(piles, row) : row;

    private (Prediction Prediction, double[] Probabilities) Weigh(ReadOnlySpan<double> row, Known known)
    {
        var fits = new ComponentFit[_clusterOf.Length];
        var test = _set.OutlierModel?.Test;
        var byModel = Mixture.Predict(row, test is null ? known : known with { IsOutlier = null }, fits);
        var probabilities = new double[Clusters.Count];
        foreach (var (g, probability) in ComponentFit.Probabilities(fits).Index())
        {
            probabilities[_clusterOf[g]] += probability;
        }

        var cluster = Array.IndexOf(probabilities, probabilities.Max());
        var nearest = Clusters[cluster]
            .MaxBy(g => (_judge == Mixture && test?.Thresholds[g] is not null, fits[g].LogTerm));
        var isOutlier = test is null ? byModel.IsOutlier : known.IsOutlier ?? IsBeyond(test, row, known, fits);
        var distance = Math.Sqrt(fits[nearest].SquaredDistance);
        return (
            new Prediction(cluster, probabilities[cluster], isOutlier ? 0 : 1, byModel.LogDensity, distance)
            {
                Nearest = nearest,
                IsBackground = byModel.Cluster < 0,
            },
            probabilities
        );
    }

    private bool IsBeyond(OutlierTest test, ReadOnlySpan<double> row, Known known, ComponentFit[] fits)
    {
        foreach (var fence in _set.OutlierModel!.Fences ?? [])
        {
            if (fence.Excludes(row))
            {
                return true;
            }
        }

        if (_judge != Mixture)
        {
            fits = new ComponentFit[_judge.Components.Count];
            _judge.Assign(row, known with { IsOutlier = null }, fits);
        }

        return test.Excess(_judge, fits, row) > 1;
    }
}

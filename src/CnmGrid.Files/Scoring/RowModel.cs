using CnmGrid.Files.Results;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Scoring;

/// <summary>One saved answer, ready to score rows on any thread.</summary>
internal sealed class RowModel
{
    private readonly Clustering? _clustering;

    /// <summary>Where each of its columns is in a row. Null if a row has just those, in order.</summary>
    private readonly int[]? _places;

    /// <param name="columns">Those of the rows to come, which include the answer's.</param>
    public RowModel(ResultDocument answer, IReadOnlyList<string> columns)
    {
        _clustering = answer.ToClustering();
        _places = columns.SequenceEqual(answer.Data.Columns)
            ? null
            : [.. answer.Data.Columns.Select(name => columns.Index().First(column => column.Item == name).Index)];
        Mixture = _clustering?.Mixture ?? answer.ToMixture();
        Layout = _clustering is null ? new MixtureLayout(Mixture) : new ClusteringLayout(_clustering);
        Labels = [.. Narrative.Labels(answer)];
        TakesGaps = answer.ScoresGaps && Mixture.TakesGaps;
    }

    public Mixture Mixture { get; }

    public IRowLayout Layout { get; }

    /// <summary>Each cluster's class, or null.</summary>
    public IReadOnlyList<string?> Labels { get; }

    public bool TakesGaps { get; }

    /// <summary>The values that it models. Null if it cannot score them.</summary>
    public double[]? Take(double[] row)
    {
        var values = _places is null ? row : Array.ConvertAll(_places, j => row[j]);
        var present = GappyRow.CountValues(values);
        var isEnough = present == values.Length || (present > 0 && TakesGaps);
        return isEnough && !Array.Exists(values, value => Math.Abs(value) > Limits.Magnitude) ? values : null;
    }

    /// <param name="values">As <see cref="Take"/> gave them.</param>
    public Prediction Predict(double[] values) => _clustering?.Judge(values, Known.Nothing) ?? Mixture.Predict(values);

    /// <inheritdoc cref="Predict"/>
    public ScoredRow Score(double[] values)
    {
        var assignment = _clustering?.Predict(values);
        var prediction = assignment?.Prediction ?? Mixture.Predict(values);
        return new ScoredRow
        {
            Cluster = prediction.Cluster + 1,
            Probability = prediction.Probability,
            Outlier = prediction.IsOutlier,
            LogDensity = prediction.LogDensity,
            OutlierScore = assignment?.OutlierScore,
            Probabilities = assignment?.Probabilities,
            GoodProbability = assignment is null ? prediction.GoodProbability : null,
            Distance = assignment is null ? prediction.Distance : null,
            Label = prediction.Cluster < 0 ? null : Labels[prediction.Cluster],
        };
    }
}

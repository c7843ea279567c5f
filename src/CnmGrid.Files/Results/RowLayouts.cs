using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Results;

/// <summary>The columns of rows.csv that give a result's answer for a row.</summary>
internal interface IRowLayout
{
    IEnumerable<string> Headings { get; }

    /// <summary>Writes a cell under each heading, and returns what it said.</summary>
    Prediction Write(CsvOutput csv, double[] row, Known known);
}

/// <summary>The answer of fit, in which each component is a cluster.</summary>
internal sealed class MixtureLayout(Mixture mixture) : IRowLayout
{
    public IEnumerable<string> Headings =>
        ["cluster", "probability", "good_probability", "outlier", "log_density", "distance"];

    public Prediction Write(CsvOutput csv, double[] row, Known known)
    {
        var prediction = mixture.Predict(row, known);
        csv.Whole(prediction.Cluster + 1);
        csv.Number(prediction.Probability);
        csv.Probability(prediction.GoodProbability);
        csv.Flag(prediction.IsOutlier);
        csv.Number(prediction.LogDensity);
        csv.Number(prediction.Distance);
        return prediction;
    }
}

/// <summary>The answer of an analysis.</summary>
internal sealed class ClusteringLayout(Clustering clustering) : IRowLayout
{
    public IEnumerable<string> Headings =>
        [
            "cluster",
            "probability",
            "outlier",
            "log_density",
            "outlier_score",
            .. clustering.Clusters.Select((_, k) => $"probability_{k + 1}"),
        ];

    public Prediction Write(CsvOutput csv, double[] row, Known known)
    {
        var assignment = clustering.Predict(row, known);
        csv.Whole(assignment.Cluster + 1);
        csv.Number(assignment.Prediction.Probability);
        csv.Flag(assignment.IsOutlier);
        csv.Number(assignment.LogDensity);
        csv.Number(assignment.OutlierScore);
        foreach (var probability in assignment.Probabilities)
        {
            csv.Probability(probability);
        }

        return assignment.Prediction;
    }
}

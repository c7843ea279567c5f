namespace CnmGrid.Reports.Rows;

/// <summary>The columns of rows.csv that give a result's answer for a row.</summary>
internal interface IRowLayout
{
    IEnumerable<string> Headings { get; }

    /// <summary>Whether all the table's columns follow, and not only some of those that were not modelled.</summary>
    bool CarriesAll { get; }

    /// <summary>Writes a cell under each heading, and returns what it said.</summary>
    Prediction Write(ICellOutput cells, double[] row, Known known);

    /// <summary>The same answer for JSON.</summary>
    ScoredRow Score(double[] row, Known known);
}

/// <summary>For rows that the mixture alone judges.</summary>
internal sealed class DistanceLayout(Mixture mixture) : IRowLayout
{
    public IEnumerable<string> Headings =>
        ["cluster", "probability", "good_probability", "outlier", "log_density", "distance"];

    public bool CarriesAll => false;

    public Prediction Write(ICellOutput cells, double[] row, Known known)
    {
        var prediction = mixture.Predict(row, known);
        cells.Whole(prediction.Cluster + 1);
        cells.Number(prediction.Probability);
        cells.Probability(prediction.GoodProbability);
        cells.Flag(prediction.IsOutlier);
        cells.Number(prediction.LogDensity);
        cells.Number(prediction.Distance);
        return prediction;
    }

    public ScoredRow Score(double[] row, Known known)
    {
        var prediction = mixture.Predict(row, known);
        return ScoredRow.Of(prediction) with
        {
            GoodProbability = prediction.GoodProbability,
            Distance = prediction.Distance,
        };
    }
}

/// <summary>For rows that have an outlier score.</summary>
internal sealed class ScoreLayout(Clustering clustering) : IRowLayout
{
    public IEnumerable<string> Headings =>
        [
            "cluster",
            "probability",
            "outlier",
            "log_density",
            "outlier_score",
            .. clustering.Clusters.Select((_, k) => $"probability_{k + 1}"),
            .. clustering.HasBackground ? (string[])["background"] : [],
        ];

    public bool CarriesAll => true;

    public Prediction Write(ICellOutput cells, double[] row, Known known)
    {
        var assignment = clustering.Predict(row, known);
        cells.Whole(assignment.Cluster + 1);
        cells.Number(assignment.Prediction.Probability);
        cells.Flag(assignment.IsOutlier);
        cells.Number(assignment.LogDensity);
        cells.Number(assignment.OutlierScore);
        foreach (var probability in assignment.Probabilities)
        {
            cells.Probability(probability);
        }

        if (clustering.HasBackground)
        {
            cells.Flag(assignment.IsBackground);
        }

        return assignment.Prediction;
    }

    public ScoredRow Score(double[] row, Known known)
    {
        var assignment = clustering.Predict(row, known);
        return ScoredRow.Of(assignment.Prediction) with
        {
            OutlierScore = assignment.OutlierScore,
            Probabilities = assignment.Probabilities,
            Background = clustering.HasBackground ? assignment.IsBackground : null,
        };
    }
}

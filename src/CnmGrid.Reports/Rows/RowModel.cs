namespace CnmGrid.Reports.Rows;

/// <summary>One saved answer, ready to score rows on any thread.</summary>
internal sealed class RowModel
{
    private readonly Clustering _clustering;

    private readonly IReadOnlyList<ColumnType> _own;
    private readonly IReadOnlyList<ColumnType> _given;

    /// <summary>Where each of its columns is in a row, or −1. Null if a row has just those, in order.</summary>
    private readonly int[]? _places;

    /// <param name="columns">Those of the rows to come, whose levels may have other numbers than the answer's.</param>
    public RowModel(ResultDocument answer, IReadOnlyList<ColumnType> columns)
    {
        _clustering = answer.ToClustering();
        (_own, _given) = (answer.Data.Modelled, columns);
        var names = columns.Select(column => column.Name).ToList();
        _places = columns.SequenceEqual(_own) ? null : [.. _own.Select(column => names.IndexOf(column.Name))];

        Layout = _clustering.HasScores ? new ScoreLayout(_clustering) : new DistanceLayout(Mixture);
        Labels = [.. answer.Clusters.Select(cluster => cluster.Label)];
        HasLabels = Labels.Any(label => label is not null);
        TakesGaps = answer.ScoresGaps && Mixture.TakesGaps;
    }

    public Mixture Mixture => _clustering.Mixture;

    public IRowLayout Layout { get; }

    /// <summary>Each cluster's class, or null.</summary>
    public IReadOnlyList<string?> Labels { get; }

    public bool HasLabels { get; }

    public bool TakesGaps { get; }

    /// <summary>The values that it models. Null if it cannot score them.</summary>
    public double[]? Take(double[] row)
    {
        var values = _places is null
            ? row
            : [.. _places.Select((j, k) => j < 0 ? double.NaN : Translate(row[j], _given[j], _own[k]))];
        var present = GappyRow.CountValues(values);
        var isEnough =
            present == values.Length || (present > 0 && (TakesGaps || (Mixture.TakesGaps && !LacksNumber(values))));
        return isEnough && !Array.Exists(values, value => Math.Abs(value) > Limits.Magnitude) ? values : null;
    }

    /// <param name="values">As <see cref="Take"/> gave them.</param>
    public Prediction Predict(double[] values) => _clustering.Judge(values, Known.Nothing);

    /// <inheritdoc cref="Predict"/>
    public ScoredRow Score(double[] values, Known known)
    {
        var row = Layout.Score(values, known);
        return row with { Label = row.Cluster > 0 ? Labels[row.Cluster.Value - 1] : null };
    }

    private static double Translate(double value, ColumnType from, ColumnType to) =>
        (from.Levels ?? to.Levels) is null ? value : to.ValueOf(from.TextOf(value));

    private bool LacksNumber(double[] values) =>
        values.Where((value, k) => double.IsNaN(value) && TableSchema.IsNeeded(_own[k])).Any();
}

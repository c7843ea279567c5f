namespace CnmGrid.Reports.Rows;

/// <summary>One model's answers, with each row's label, its flags in a bootstrap, and its gaps filled.</summary>
internal sealed class ModelAnswers : IRowAnswers
{
    private const string Label = "label";
    public const string OutlierFrequency = "outlier_frequency";

    private readonly RowModel _model;
    private readonly Constants _constants;

    /// <summary>The mixture's index of each column that has gaps to fill.</summary>
    private readonly int[] _imputed;

    public ModelAnswers(ResultDocument result, TableSchema schema, FittedRows? fitted = null)
    {
        _model = new RowModel(result, result.Data.Modelled);
        Fitted = fitted;
        _constants = new Constants(result.Data, [.. schema.Columns.Select(column => column.Name)]);

        _imputed = _model.TakesGaps
            ?
            [
                .. Enumerable
                    .Range(0, schema.Modelled.Count)
                    .Where(k => schema.Modelled[k].HasGaps && TableSchema.IsNeeded(schema.Modelled[k].Type)),
            ]
            : [];
        Headings =
        [
            .. HeadingsOf(_model, fitted?.OutlierFrequencies is not null),
            .. _imputed.Select(k => $"imputed_{result.Data.Columns[k]}"),
        ];
    }

    /// <summary>Those that only some results have, after their model's own.</summary>
    public static IReadOnlyList<string> OptionalHeadings { get; } = [Label, OutlierFrequency];

    public IReadOnlyList<string> Headings { get; }

    /// <summary>The headings of a fitted result's answers, but for the imputed values.</summary>
    public static string[] HeadingsOf(IStoredResult result)
    {
        var answer = result.Answers().Select(group => group.Answer).MaxBy(each => each.Clusters.Count)!;
        return HeadingsOf(
            new RowModel(answer, answer.Data.Modelled),
            answer.Bootstrap is { } bootstrap && bootstrap.Failed < bootstrap.Replicates
        );
    }

    private static string[] HeadingsOf(RowModel model, bool hasFrequencies) =>
        [
            .. model.Layout.Headings,
            .. model.HasLabels ? (string[])[Label] : [],
            .. hasFrequencies ? (string[])[OutlierFrequency] : [],
        ];

    public FittedRows? Fitted { get; }

    public bool CarriesAll => _model.Layout.CarriesAll;

    public RowAnswer? Write(ICellOutput cells, long index, Record row, double[] values)
    {
        if (_model.Take(values) is null)
        {
            return null;
        }

        var place = Fitted is null ? 0 : Fitted.Find(index, values) ?? throw RowsFile.Changed();
        var slip = _constants.Slip(row);
        var known = Constants.Judge(slip, Fitted?.Data.KnownOf(place) ?? Known.Nothing);
        var prediction = _model.Layout.Write(cells, values, known);
        if (_model.HasLabels)
        {
            cells.Text(prediction.Cluster < 0 ? "" : _model.Labels[prediction.Cluster] ?? "");
        }

        if (Fitted?.OutlierFrequencies is { } frequencies)
        {
            cells.Number(frequencies[place]);
        }

        var filled = GappyRow.HasGap(values) ? _model.Mixture.FillNumbers(values, known) : values;
        foreach (var k in _imputed)
        {
            cells.Number(filled[k]);
        }

        return new RowAnswer(filled, prediction, Slip: slip);
    }
}

using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>Each row's answer from the model of its group.</summary>
internal sealed class GroupAnswers : IRowAnswers
{
    private readonly int _by;
    private readonly Dictionary<string, (RowModel Model, int Cells)> _models = [];

    /// <exception cref="InputException">The table lacks the column of the groups.</exception>
    public GroupAnswers(IStoredResult result, Table table, FittedRows? fitted = null)
    {
        _by = ColumnNames.Find(table.Names, result.Options.Input.By ?? "", "The model");
        Fitted = fitted;
        foreach (var (group, answer) in result.Answers())
        {
            var model = new RowModel(answer, result.Data.Modelled);
            _models[group] = (model, model.Layout.Headings.Count());
        }

        // The group with the most clusters has a probability for each.
        Headings =
        [
            .. _models
                .Values.OrderByDescending(each => each.Cells)
                .Take(1)
                .SelectMany(each => each.Model.Layout.Headings),
            .. fitted?.OutlierFrequencies is null ? [] : (string[])[ModelAnswers.OutlierFrequency],
        ];
    }

    public IReadOnlyList<string> Headings { get; }

    public FittedRows? Fitted { get; }

    public bool CarriesAll => _models.Values.Any(each => each.Model.Layout.CarriesAll);

    public RowAnswer? Write(ICellOutput cells, long index, Record row, double[] values)
    {
        var group = row.AsWritten(_by).Text;
        if (!_models.TryGetValue(group, out var found) || found.Model.Take(values) is not { } taken)
        {
            return null;
        }

        // It may have been left out for a gap in a column that its own group does without.
        if ((Fitted is null ? 0 : Fitted.Find(index, values)) is not { } place)
        {
            return null;
        }

        var prediction = found.Model.Layout.Write(cells, taken, Known.Nothing);
        var frequency = Fitted?.OutlierFrequencies?[place] ?? double.NaN;
        cells.Blanks(Headings.Count - found.Cells - (double.IsNaN(frequency) ? 0 : 1));
        if (!double.IsNaN(frequency))
        {
            cells.Number(frequency);
        }

        return new RowAnswer(taken, prediction, group);
    }
}

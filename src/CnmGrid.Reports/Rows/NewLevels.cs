namespace CnmGrid.Reports.Rows;

/// <summary>Notices the levels in new rows that the model has never seen, and so takes for missing.</summary>
internal sealed class NewLevels(TableSchema schema) : IRowWatcher
{
    private readonly SortedDictionary<int, (string First, LineTally Lines)> _found = [];

    public IEnumerable<Warning> Warnings =>
        _found.Select(each => new Warning(
            "new-levels",
            $"Column {Wording.Quote(schema.Modelled[each.Key].Name)} has levels that the model has not seen, such as "
                + $"{Wording.Quote(each.Value.First)} ({each.Value.Lines}). They count as missing."
        ));

    /// <summary>Whether a cell that was read as missing holds something.</summary>
    public static bool IsNew(Column column, Record row) =>
        column is { Index: >= 0, Indicators: null, Type.Levels: not null }
        && !LevelText.IsMissing(row[column.Index])
        && !WordScales.IsNoAnswer(row[column.Index].Text);

    public void See(in AssignedRow row)
    {
        for (var k = 0; k < row.Values.Length; k++)
        {
            if (double.IsNaN(row.Values[k]) && IsNew(schema.Modelled[k], row.Record))
            {
                _found.TryAdd(k, (row.Record[schema.Modelled[k].Index].Text, new LineTally()));
                _found[k].Lines.Add(row.Record.Line);
            }
        }
    }
}

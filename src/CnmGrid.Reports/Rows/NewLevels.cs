namespace CnmGrid.Reports.Rows;

/// <summary>Notices the levels in new rows that the model has never seen, and so takes for missing.</summary>
internal sealed class NewLevels(TableSchema schema) : Tally<SortedDictionary<int, NewLevels.Found>>([]), IRowWatcher
{
    public IEnumerable<Warning> Warnings =>
        Seen.Select(each => new Warning(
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
                Seen.TryAdd(k, new Found(row.Record[schema.Modelled[k].Index].Text, new LineTally()));
                Seen[k].Lines.Add(row.Record.Line);
            }
        }
    }

    protected override void Add(SortedDictionary<int, Found> later)
    {
        foreach (var (column, found) in later)
        {
            if (!Seen.TryAdd(column, found))
            {
                Seen[column].Lines.Add(found.Lines);
            }
        }
    }

    internal sealed record Found(string First, LineTally Lines);
}

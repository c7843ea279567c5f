namespace CnmGrid.Tables.Columns;

/// <summary>Finds the column that names a table's rows.</summary>
internal static class RowNames
{
    /// <summary>A few records may have been entered twice.</summary>
    private const double LeastDistinctShare = 0.95;

    /// <summary>The columns that may, the likeliest first: that of --id, those named as ids, and other text.</summary>
    public static IEnumerable<Column> Candidates(TableSchema schema, IReadOnlyList<string> names, string? id)
    {
        var modelled = schema.Modelled.SelectMany(column => column.Indicators ?? [column.Index]).ToHashSet();
        var others = schema
            .Columns.Where(column => !modelled.Contains(column.Index) && column.Content != Content.Empty)
            .ToList();
        return (id is null ? [] : ColumnNames.Matches(names, id).Select(j => schema.Columns[j]))
            .Concat(others.Where(column => Identifiers.NamesId(column.Name)))
            .Concat(others.Where(column => column.Content == Content.Text))
            .Distinct();
    }

    /// <summary>Whether one of these columns has a different value in nearly every row.</summary>
    public static bool AreOwn(Survey survey, IEnumerable<Column> candidates) =>
        candidates
            .Where(column => column.IsNumeric || !(survey.Columns[column.Index].Spellings?.Count < survey.HeldRows / 2))
            .Any(column =>
                survey.Held(column.Index).Select(row => row.AsWritten(column.Index).Text).Distinct().Count()
                >= LeastDistinctShare * survey.HeldRows
            );
}

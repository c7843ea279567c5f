namespace CnmGrid.Tables.Columns;

/// <summary>Tells the columns that are no part of the table: a few remarks, or a summary at its side.</summary>
internal static class SparseColumns
{
    /// <summary>
    /// A search that leaves out incomplete rows could once be run on so many values of a sparse column.
    /// </summary>
    private const int FewValues = 10;

    /// <summary>What each such column is. There are none in a table that has no fuller column of numbers.</summary>
    public static Dictionary<int, string> Find(Table table, Survey survey, bool guessesKinds)
    {
        var found = new Dictionary<int, string>();
        var isBeside = false;
        foreach (var (j, column) in survey.Columns.Index())
        {
            var cells = column.Numbers + column.Words;
            isBeside |= j > 0 && cells == 0 && table.Unnamed[j];
            if (cells > 0 && isBeside && 2 * cells < survey.Rows)
            {
                found[j] = "notes at the side of the table";
            }
            else if (
                column.IsNumeric
                && cells <= ColumnSurvey.RareShare * survey.Rows
                && (guessesKinds || column.Words > 0 || cells < FewValues)
            )
            {
                found[j] = "almost empty";
            }
        }

        return survey.Columns.Where((column, j) => column.IsNumeric && !found.ContainsKey(j)).Any() ? found : [];
    }
}

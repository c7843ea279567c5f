namespace CnmGrid.Tables.Layouts;

/// <summary>Headers of several rows: a survey tool's export, or names under merged cells.</summary>
internal static class HeaderRows
{
    private const int MostRows = 4;

    /// <summary>
    /// The row of short names, where rows of questions or of tags follow it. Null if there is no such row.
    /// </summary>
    /// <param name="above">The records above the first row of data.</param>
    public static int? OverLabels(List<Record> above, int width)
    {
        bool IsFull(Record record) => record.Extent == width && record.Fields.Take(width).All(Layout.IsWord);
        bool Mostly(Record record, Func<string, bool> test) =>
            2 * record.Fields.Take(width).Count(field => test(field.Text)) > width;
        var top = above.Count;
        while (top > Math.Max(0, above.Count - MostRows) && IsFull(above[top - 1]))
        {
            top--;
        }

        if (above.Count - top < 2 || above[top].Fields.Take(width).DistinctBy(field => field.Text).Count() < width)
        {
            return null;
        }

        var hasTags = Mostly(above[^1], text => text.StartsWith('{'));
        var hasQuestions =
            Mostly(above[top + 1], text => text.Contains(' '))
            && !Mostly(above[top], text => text.Contains(' '))
            && above[top + 1].Fields.Any(field => field.Span.Contains('?') || field.Span.Count(' ') >= 3);
        return hasTags || hasQuestions ? top : null;
    }

    /// <summary>
    /// The first row of a header whose last row leaves a measurement's name to the rows over it, and its joined names.
    /// Null if it is no such header.
    /// </summary>
    public static (int Top, Field[] Names)? Merged(List<Record> above, int width, IReadOnlyList<int> numeric)
    {
        bool HasNoNumber(Record record) =>
            record.Extent <= width && !record.Fields.Any(Layout.IsNumber) && record[0].Span is not ['#', ..];
        var top = above.Count - 1;
        if (
            top < 1
            || !HasNoNumber(above[top])
            || above[top].Fields.All(field => field.IsEmpty || Layout.IsUnit(field))
        )
        {
            return null;
        }

        // An unnamed first column is an index, and the cell over it is a title.
        List<int> unnamed = [.. numeric.Where(j => above[top][j].IsEmpty)];
        while (
            top > Math.Max(0, above.Count - MostRows)
            && HasNoNumber(above[top - 1])
            && above[top - 1].Fields.Count(field => !field.IsEmpty) > 1
            && unnamed.Exists(j => above[top..].TrueForAll(record => record[j].IsEmpty))
        )
        {
            top--;
        }

        if (top == above.Count - 1 || !unnamed.Exists(j => above[top..].Exists(record => !record[j].IsEmpty)))
        {
            return null;
        }

        return (top, [.. Enumerable.Range(0, width).Select(j => new Field(Name(above[top..], j)))]);
    }

    /// <summary>
    /// A merged cell has its text in its first column, and spans the columns that have names under it.
    /// </summary>
    private static string Name(List<Record> rows, int column)
    {
        var parts = new List<string>();
        for (var level = rows.Count - 1; level >= 0; level--)
        {
            var from = column;
            while (parts.Count > 0 && from > 0 && rows[level][from].IsEmpty && !rows[level + 1][from - 1].IsEmpty)
            {
                from--;
            }

            if (!rows[level][from].IsEmpty)
            {
                parts.Insert(0, rows[level][from].Text);
            }
        }

        return string.Join(' ', parts);
    }
}

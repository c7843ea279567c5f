using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Layouts;

/// <summary>Headers of several rows: a survey tool's export, or names under merged cells.</summary>
internal static partial class HeaderRows
{
    private const int MostRows = 4;
    private const int MostLabelRows = 6;

    /// <summary>
    /// The row of names, where rows of descriptions, types, units or tags follow it. Null if there is no such row.
    /// </summary>
    /// <param name="above">The records above the first row of data.</param>
    public static int? OverLabels(List<Record> above, int width)
    {
        List<Field> Cells(Record record) => [.. Enumerable.Range(0, width).Select(j => record[j])];
        bool IsNames(Record record) =>
            record.Extent == width
            && record[0].Span is not ['#', ..]
            && Cells(record).TrueForAll(Layout.IsWord)
            && Cells(record).DistinctBy(cell => cell.Text).Count() == width;

        for (var top = Math.Max(0, above.Count - MostLabelRows); top < above.Count - 1 && width > 1; top++)
        {
            var names = Cells(above[top]);
            if (
                IsNames(above[top])
                && above[(top + 1)..].TrueForAll(row => row.Extent <= width && Describes(Cells(row), names))
            )
            {
                return top;
            }
        }

        return null;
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

    /// <summary>Whether a row says more of the columns than their names do.</summary>
    private static bool Describes(List<Field> row, List<Field> names)
    {
        static double Words(IEnumerable<Field> cells) => cells.Average(cell => cell.Span.Count(' '));
        var filled = row.FindAll(cell => !cell.IsEmpty);
        if (filled.Count == 0 || filled.Exists(Layout.IsNumber) || filled.TrueForAll(NumberText.IsMissing))
        {
            return false;
        }

        var labels = filled.Count(cell => Layout.IsUnit(cell) || TypeOrTag().IsMatch(cell.Span));
        return 2 * labels > filled.Count || (2 * filled.Count > row.Count && Words(filled) >= Words(names) + 1);
    }

    [GeneratedRegex(
        @"^(\{.*|<\w+>|(u?int|float|real|double|decimal|numeric|n?(var)?char|datetime)\d*(\(.*\)|\[.*\])?|integer|long|number|num|dbl|str(ing)?|text|chr|character|object|bool(ean)?|logical|date|timestamp|factor|categor(y|ical)|continuous|discrete|nominal|ordinal|scale|binary|class|meta|feature|target|input)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TypeOrTag();
}

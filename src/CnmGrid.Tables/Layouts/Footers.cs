using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Layouts;

/// <summary>Tells the notes and labelled summaries that may follow a table.</summary>
internal static partial class Footers
{
    /// <summary>Whether the record is passed over if no row of data follows it.</summary>
    /// <param name="isSetOff">
    /// Whether an empty line or another footer comes before it, so that less evidence will do.
    /// </param>
    public static bool Is(Record record, Layout layout, bool isSetOff)
    {
        if (layout.Width == 1)
        {
            return false;
        }

        // Most cells start as numbers do, with a character from the minus to the nine, and are told at once.
        var hasWord = false;
        foreach (var field in record.Fields)
        {
            if (
                field.Span is [var first, ..]
                && (!char.IsBetween(first, '-', '9') || first is '.' or '/')
                && IsText(field)
            )
            {
                hasWord = true;
                if (IsLabel(field, layout, isSetOff))
                {
                    return true;
                }
            }
        }

        return hasWord && IsNote(record, layout, isSetOff);
    }

    private static bool IsText(Field field) => Layout.IsWord(field) && !NumberText.IsLimit(field);

    /// <summary>Words such as "Max" could name a row, and "average" could be one of a column's classes.</summary>
    private static bool IsLabel(Field field, Layout layout, bool isSetOff) =>
        (Totals().IsMatch(field.Span) || (isSetOff && Summaries().IsMatch(field.Span))) && !layout.Recurs(field.Text);

    private static bool IsNote(Record record, Layout layout, bool isSetOff)
    {
        var hasNumber = false;
        var hasStrayWord = false;
        foreach (var j in layout.Numeric)
        {
            if (!isSetOff && (Layout.IsNumber(record[j]) || NumberText.IsLimit(record[j])))
            {
                return false;
            }

            hasNumber |= Layout.IsNumber(record[j]);
            hasStrayWord |= IsText(record[j]);
        }

        var isLoneCell = record.Fields.Count(field => !field.IsEmpty) == 1;
        return hasStrayWord || (!hasNumber && (isSetOff || isLoneCell));
    }

    [GeneratedRegex(
        @"^((grand|overall|column) )?(totals?|sum|mean|average|avg\.?|overall|median|variance|st(andar)?d?\.? ?dev(iation)?\.?|std|summe|gesamt|mittelwert|moyenne|somme|promedio|totale?|totaal):?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Totals();

    [GeneratedRegex(
        @"^(s\.?[de]\.?|sem|st(andar)?d?\.? ?(dev(iation)?|err(or)?)?\.?|var(iance)?|median|m(in|ax)(imum)?|range|iqr|cv|q[13]|count|n|all):?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Summaries();
}

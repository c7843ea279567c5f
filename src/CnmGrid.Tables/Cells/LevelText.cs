using System.Globalization;

namespace CnmGrid.Tables.Cells;

/// <summary>Cells that hold a level of a category or a rating.</summary>
internal static class LevelText
{
    /// <summary>"None" is a gap among numbers, but may well be a level.</summary>
    public static bool IsNone(Field cell) =>
        cell.Span.Equals("none", StringComparison.OrdinalIgnoreCase)
        || cell.Span.Equals("nil", StringComparison.OrdinalIgnoreCase);

    public static bool IsMissing(Field cell) => NumberText.IsMissing(cell) && !IsNone(cell);

    /// <summary>The index of a cell's level, by its text or else by its number. NaN if it has none.</summary>
    public static double Parse(Field cell, ColumnType type, Readings mark)
    {
        var level = type.ValueOf(cell.Text);
        var readings = double.IsNaN(level) ? NumberText.Classify(cell) : Readings.None;
        return readings == Readings.None
            ? level
            : type.ValueOf(Of(NumberText.Parse(cell, readings.HasFlag(mark) ? mark : readings)));
    }

    public static string Of(double number) => (number + 0).ToString(CultureInfo.InvariantCulture);
}

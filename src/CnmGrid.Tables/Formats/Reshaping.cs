using CnmGrid.Tables.Cells;
using CnmGrid.Tables.Layouts;

namespace CnmGrid.Tables.Formats;

/// <summary>Makes a table with one row for each observation out of one with another shape. It holds the cells.</summary>
internal static class Reshaping
{
    /// <summary>About a gigabyte.</summary>
    private const int MostCells = 30_000_000;

    /// <summary>Each column as a row. A first column of text gives the names, and the old names make the first column.</summary>
    public static Source Turned(Table table)
    {
        var rows = Held(table, "--transpose");
        var skipped = rows.Exists(row => Layout.IsWord(row[0])) || table.Unnamed[0] ? 1 : 0;
        var turned = Enumerable
            .Range(skipped, table.Names.Count - skipped)
            .Select(j => new Record(j + 1, [new Field(table.Names[j]), .. rows.Select(row => row.AsWritten(j))]));
        return new Source(() => turned)
        {
            Names = ["name", .. rows.Select((row, i) => skipped > 0 ? row.AsWritten(0).Text : $"x{i + 1}")],
        };
    }

    private static List<Record> Held(Table table, string option)
    {
        var most = MostCells / table.Names.Count;
        var rows = table.Rows().Take(most + 1).ToList();
        return rows.Count <= most
            ? rows
            : throw new InputException(
                $"{option} takes at most {MostCells:N0} cells. Reshape the table before it is read."
            );
    }
}

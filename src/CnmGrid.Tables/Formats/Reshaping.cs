using CnmGrid.Tables.Layouts;

namespace CnmGrid.Tables.Formats;

/// <summary>
/// Makes a table with one row for each observation out of one with another shape. It holds the cells.
/// </summary>
internal static class Reshaping
{
    /// <summary>About a gigabyte.</summary>
    private const int MostCells = 30_000_000;

    /// <summary>
    /// Each column as a row. A first column of text gives the names, and the old names make the first column.
    /// </summary>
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

    /// <summary>
    /// A row for each subject, and a column for each measure. Any other column is kept if it has one value for each
    /// subject.
    /// </summary>
    /// <exception cref="InputException">A column is absent, or a subject has a measure twice.</exception>
    public static Source Pivoted(Table table)
    {
        var given = ColumnNames.FindAll(table.Names, table.Options.Pivot, "--pivot");
        if (given.Distinct().ToList() is not [var id, var name, var value])
        {
            throw new InputException("--pivot takes three columns: the subject, the measure's name and its value.");
        }

        var rows = Held(table, "--pivot").FindAll(row => !row.AsWritten(name).IsEmpty);
        var measures = rows.Select(row => row.AsWritten(name).Text)
            .Distinct()
            .Index()
            .ToDictionary(each => each.Item, each => each.Index);
        var subjects = rows.GroupBy(row => row.AsWritten(id).Text).ToList();
        if ((long)subjects.Count * measures.Count > MostCells)
        {
            throw new InputException(
                $"--pivot would make {measures.Count:N0} columns. Give the subject, "
                    + "the measure's name and its value, in that order."
            );
        }

        bool IsOfSubject(int j) =>
            subjects.TrueForAll(lines => lines.All(row => row.AsWritten(j).Text == lines.First().AsWritten(j).Text));
        int[] kept = [id, .. Enumerable.Range(0, table.Names.Count).Except(given).Where(IsOfSubject)];
        Record Joined(IEnumerable<Record> lines)
        {
            var cells = new Field?[measures.Count];
            foreach (var row in lines)
            {
                ref var cell = ref cells[measures[row.AsWritten(name).Text]];
                cell = cell is null
                    ? row.AsWritten(value)
                    : throw new InputException(
                        $"Line {row.Line} gives {Wording.Quote(row.AsWritten(name).Text)} of "
                            + $"{Wording.Quote(row.AsWritten(id).Text)} again. "
                            + "--pivot takes one line for each subject and measure: keep one, or average them."
                    );
            }

            return new Record(
                lines.First().Line,
                [.. kept.Select(lines.First().AsWritten), .. cells.Select(cell => cell ?? new Field(""))]
            );
        }

        var joined = subjects.ConvertAll(Joined);
        return new Source(() => joined) { Names = [.. kept.Select(j => table.Names[j]), .. measures.Keys] };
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

namespace CnmGrid.Tables.Layouts;

/// <summary>The lines that a read of a table passed over, or took only in part.</summary>
internal sealed class OddLines
{
    public LineTally Footers { get; } = new();

    public LineTally Comments { get; } = new();

    /// <summary>Those with notes at the side of the table.</summary>
    public LineTally Beside { get; } = new();

    /// <summary>Those with fewer fields than the table has columns.</summary>
    public LineTally Short { get; } = new();

    public IEnumerable<Warning> Warnings =>
        new (LineTally Lines, Warning Warning)[]
        {
            (Footers, new Warning("lines-passed-over", $"Passed over {Footers}, below the table, as notes or totals.")),
            (Comments, new Warning("lines-passed-over", $"Passed over {Comments}, starting with #, as comments.")),
            (Beside, new Warning("columns-left-out", $"Left out the notes at the side of the table, on {Beside}.")),
            (
                Short,
                new Warning(
                    "short-rows",
                    $"There are fewer fields than columns on {Short}. The last columns count as missing there."
                )
            ),
        }
            .Where(kind => kind.Lines.Count > 0)
            .Select(kind => kind.Warning);

    public void Add(OddLines later)
    {
        Footers.Add(later.Footers);
        Comments.Add(later.Comments);
        Beside.Add(later.Beside);
        Short.Add(later.Short);
    }
}

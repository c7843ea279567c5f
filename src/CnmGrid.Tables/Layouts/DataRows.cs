namespace CnmGrid.Tables.Layouts;

/// <summary>
/// One pass over a sheet's or a text's records, which keeps the rows of data and counts what it passes over.
/// </summary>
internal sealed class DataRows(Layout layout)
{
    /// <summary>A longer run of lines that look like notes is data.</summary>
    private const int MostFooters = 50;

    private readonly LineTally _footers = new();
    private readonly LineTally _comments = new();

    public IEnumerable<Warning> Notes =>
        new (LineTally Lines, string Reason)[]
        {
            (_footers, "below the table, as notes or totals"),
            (_comments, "starting with #, as comments"),
        }
            .Where(kind => kind.Lines.Count > 0)
            .Select(kind => new Warning("lines-passed-over", $"Passed over {kind.Lines}, {kind.Reason}."));

    /// <summary>Empty rows and notes are held back, and count as data only if a row of data follows them.</summary>
    public IEnumerable<Record> Of(IEnumerable<Record> records)
    {
        var start = layout.DataStart;
        var keepsEmpty = !layout.IsDoubleSpaced;
        var held = new List<(Record Record, int Lines)>();
        var footers = 0;
        var isSetOff = false;
        foreach (var record in records.Where(record => record.Line >= start))
        {
            if (record.Extent == 0)
            {
                // A blank line says nothing, but in a single column it is the only way to write a missing value.
                if (
                    keepsEmpty
                    && (record.Fields.Length > 1 || layout.Width == 1)
                    && (layout.Width > 1 || record.Line > layout.FirstLine)
                )
                {
                    HoldEmpty(held, record);
                }

                isSetOff = keepsEmpty;
                continue;
            }

            if (layout.IsComment(record))
            {
                _comments.Add(record.Line);
            }
            else if (footers < MostFooters && Footers.Is(record, layout, isSetOff || footers > 0))
            {
                held.Add((record, 1));
                footers++;
            }
            else
            {
                foreach (var (row, lines) in held)
                {
                    for (var i = 0; i < lines; i++)
                    {
                        yield return row with
                        {
                            Line = row.Line + i,
                        };
                    }
                }

                held.Clear();
                footers = 0;
                isSetOff = false;
                yield return record;
            }
        }

        held.FindAll(entry => entry.Record.Extent > 0).ForEach(entry => _footers.Add(entry.Record.Line));
    }

    /// <summary>A sheet may end in a million empty rows, so a run of them is held as one.</summary>
    private static void HoldEmpty(List<(Record Record, int Lines)> held, Record record)
    {
        if (held is [.., var (last, lines)] && last.Extent == 0)
        {
            held[^1] = (last, lines + 1);
        }
        else
        {
            held.Add((record with { Fields = record.Fields.Length > 0 ? record.Fields : [new Field("")] }, 1));
        }
    }
}

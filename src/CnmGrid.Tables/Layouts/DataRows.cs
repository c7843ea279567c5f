namespace CnmGrid.Tables.Layouts;

/// <summary>
/// One pass over a sheet's or a text's records, which keeps the rows of data and counts what it passes over.
/// </summary>
/// <param name="endLine">From here on, lines only tell what those before them are.</param>
internal sealed class DataRows(Layout layout, OddLines odd, long endLine)
{
    /// <summary>A longer run of lines that look like notes is data.</summary>
    private const int MostFooters = 50;

    /// <summary>Empty rows and notes are held back, and count as data only if a row of data follows them.</summary>
    /// <param name="runs">The records, some at a time.</param>
    public IEnumerable<Record> Of(IEnumerable<Record[]> runs)
    {
        var rows = All(runs);
        return endLine == long.MaxValue ? rows : rows.TakeWhile(row => row.Line < endLine);
    }

    private IEnumerable<Record> All(IEnumerable<Record[]> runs)
    {
        var start = layout.DataStart;
        var keepsEmpty = !layout.IsDoubleSpaced;
        var held = new List<(Record Record, int Lines)>();
        var footers = 0;
        var isSetOff = false;
        foreach (var run in runs)
        {
            // Nothing before a sure row of data is a footer, so most records need no test.
            var mayHaveFooters = !IsSurelyData(run[^1]);
            foreach (var record in run)
            {
                if (record.Line < start)
                {
                    continue;
                }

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
                    Note(odd.Comments, record);
                }
                else if (mayHaveFooters && footers < MostFooters && Footers.Is(record, layout, isSetOff || footers > 0))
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
        }

        held.FindAll(entry => entry.Record.Extent > 0).ForEach(entry => Note(odd.Footers, entry.Record));
    }

    private bool IsSurelyData(Record record) =>
        record.Extent > 0 && !layout.IsComment(record) && !Footers.Is(record, layout, isSetOff: true);

    private void Note(LineTally lines, Record record)
    {
        if (record.Line < endLine)
        {
            lines.Add(record.Line);
        }
    }

    /// <summary>A sheet may end in a million empty rows, so a run of them is held as one.</summary>
    private static void HoldEmpty(List<(Record Record, int Lines)> held, Record record)
    {
        if (held is [.., var (last, lines)] && last.Extent == 0 && last.Line + lines == record.Line)
        {
            held[^1] = (last, lines + 1);
        }
        else
        {
            held.Add((record with { Fields = record.Fields.Length > 0 ? record.Fields : [new Field("")] }, 1));
        }
    }
}

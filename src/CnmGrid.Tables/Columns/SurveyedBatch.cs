namespace CnmGrid.Tables.Columns;

/// <summary>Some rows whose cells have been parsed once, for both their values and what they show of each column.</summary>
internal sealed class SurveyedBatch
{
    /// <summary>Every column is surveyed, since any of them may prove the file's decimal mark.</summary>
    /// <param name="kept">The columns whose numbers are wanted.</param>
    public SurveyedBatch(Table table, Record[] rows, IReadOnlyList<int> kept, bool keepsWords = false)
    {
        Columns = ColumnSurvey.For(table);
        Numbers = new double[]?[Columns.Length];
        Lines = Array.ConvertAll(rows, row => row.Line);
        foreach (var j in kept)
        {
            Numbers[j] = GC.AllocateUninitializedArray<double>(rows.Length);
        }

        for (var j = 0; j < Columns.Length; j++)
        {
            var (seen, numbers) = (Columns[j], Numbers[j]);
            for (var i = 0; i < rows.Length; i++)
            {
                var number = seen.Add(rows[i][j], rows[i].Line);
                numbers?[i] = number;
            }

            Numbers[j] = seen.Words == 0 ? numbers : null;
        }

        Words = keepsWords ? [.. Columns.Select((seen, j) => seen.Words > 0 ? WordCells.Of(rows, j) : null)] : null;
    }

    public long[] Lines { get; }

    public ColumnSurvey[] Columns { get; }

    /// <summary>Each column, read with a decimal point. It is null if it was not kept, or has words.</summary>
    public double[]?[] Numbers { get; }

    /// <summary>The cells of each column that has words, if they were asked for.</summary>
    public WordCells?[]? Words { get; }
}

using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Columns;

/// <summary>Tells a table that does not have one row for each observation.</summary>
internal static class TableShape
{
    private const int LeastColumns = 20;
    private const int MostRows = 2000;

    /// <summary>Measures differ in size by far more than observations do.</summary>
    private const double LeastRowShare = 0.8;

    /// <summary>A table with so many rows for each column may well be a list of things of all sizes.</summary>
    private const int RowsOfManyMeasures = 50;

    public static IEnumerable<Warning> Doubts(List<ColumnValues> columns, ReadOptions reading)
    {
        if (!reading.Transpose && LooksTurned([.. columns.Where(each => each.IsNumeric).Select(each => each.Values)]))
        {
            yield return new Warning(
                "looks-transposed",
                "The table looks transposed: its columns are alike, and each row has a size of its own. "
                    + "If each column is an observation, give --transpose."
            );
        }
    }

    /// <summary>The rows' own levels explain nearly all of the values, in a table that is wide, or long as a list of genes is.</summary>
    private static bool LooksTurned(List<double[]> columns)
    {
        var rows = columns.Count < LeastColumns ? 0 : columns[0].Length;
        if (rows < 2 || (rows > columns.Count && rows < RowsOfManyMeasures * columns.Count))
        {
            return false;
        }

        var all = new WeightedSpread();
        var within = 0.0;
        foreach (var i in Enumerable.Sequence(0, rows - 1, 1 + (rows / MostRows)))
        {
            var row = new WeightedSpread();
            foreach (var column in columns.Take(MostRows))
            {
                var size = Math.CopySign(Math.Sqrt(Math.Abs(column[i])), column[i]);
                row.Add(size, 1);
                all.Add(size, 1);
            }

            within += row.Squares;
        }

        return within < (1 - LeastRowShare) * all.Squares;
    }
}

using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Columns;

/// <summary>Tells a table that does not have one row for each observation.</summary>
internal static class TableShape
{
    private const int LeastColumns = 20;
    private const int MostRows = 2000;
    private const int MostLongColumns = 8;
    private const int MostLongRows = 200_000;
    private const int LeastSubjects = 5;

    /// <summary>A long table has a line for at least this share of the pairs of a subject and a measure.</summary>
    private const double LeastPairShare = 0.7;

    /// <summary>Measures differ in size by far more than observations do.</summary>
    private const double LeastRowShare = 0.8;

    /// <summary>A table with so many rows for each column may well be a list of things of all sizes.</summary>
    private const int RowsOfManyMeasures = 50;

    public static IEnumerable<Warning> Doubts(List<ColumnValues> columns, Survey survey, ReadOptions reading)
    {
        if (reading.Pivot is [] && columns.Count is 1 or 2 && PivotOf(columns, survey) is { } pivot)
        {
            yield return new Warning(
                "looks-long",
                $"The table seems to have a line for each {Wording.Quote(pivot[0])} and {Wording.Quote(pivot[1])}. "
                    + $"To give each measure its own column, add --pivot {Wording.ForShell(string.Join(',', pivot))}."
            );
        }
        if (!reading.Transpose && LooksTurned([.. columns.Where(each => each.IsNumeric).Select(each => each.Values)]))
        {
            yield return new Warning(
                "looks-transposed",
                "The table looks transposed: its columns are alike, and each row has a size of its own. "
                    + "If each column is an observation, give --transpose."
            );
        }
    }

    /// <summary>
    /// The columns of the subjects, the measures and the values, if each pair of the first two has one line.
    /// </summary>
    private static string[]? PivotOf(List<ColumnValues> numeric, Survey survey)
    {
        var measures = Enumerable
            .Range(0, survey.Columns.Length)
            .Where(j => survey.Columns[j] is { Numbers: 0, Spellings.Count: > 1 })
            .ToList();
        if (measures.Count == 0 || survey.Columns.Length is < 3 or > MostLongColumns || survey.IsSampled)
        {
            return null;
        }

        var rows = survey
            .Held()
            .Take(MostLongRows)
            .Select(row => Array.ConvertAll(row.Written, cell => cell.Text))
            .ToList();
        int Distinct(int j, int k) =>
            rows.Select(row => (row.ElementAtOrDefault(j), row.ElementAtOrDefault(k))).Distinct().Count();
        return (
            from measure in measures
            let kinds = Distinct(measure, measure)
            from subject in Enumerable.Range(0, survey.Columns.Length)
            let values = numeric.FindAll(each => each.Column.Index != subject)
            where values.Count == 1
            let subjects = Distinct(subject, subject)
            where subjects >= Math.Max(LeastSubjects, kinds) && rows.Count >= LeastPairShare * subjects * kinds
            where Distinct(subject, measure) == rows.Count
            select new[] { survey.Columns[subject].Name, survey.Columns[measure].Name, values[0].Column.Name }
        ).FirstOrDefault();
    }

    /// <summary>
    /// The rows' own levels explain nearly all of the values, in a table that is wide, or long as a list of genes is.
    /// </summary>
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

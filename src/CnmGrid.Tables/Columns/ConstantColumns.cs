using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Finds the columns that hold one value, but for a slip or two. A row with another value is an outlier.
/// </summary>
internal static partial class ConstantColumns
{
    /// <summary>Fewer rows than this may be alike by chance.</summary>
    private const int LeastRows = 30;

    /// <summary>
    /// In a sparse table many rows have some rare value. Slips are in at most this share, or in one row.
    /// </summary>
    private const double SlipShare = 0.01;

    /// <summary>Each such column's index, with its usual value and its number of slips.</summary>
    public static Dictionary<int, (double Value, int Slips)> Find(IEnumerable<ColumnValues> columns)
    {
        var found = new Dictionary<int, (double, int)>();
        var rows = new HashSet<int>();
        var most = 0;
        foreach (var (column, values) in columns)
        {
            var usual = values.Where(double.IsFinite).Take(LeastRows).Order().ToList();
            if (usual.Count < LeastRows || ChangesByFile().IsMatch(Identifiers.Words(column.Name)))
            {
                continue;
            }

            most = Math.Max(1, (int)(SlipShare * values.Length));
            var value = usual[LeastRows / 2];
            var slips = Enumerable
                .Range(0, values.Length)
                .Where(i => values[i] != value && !double.IsNaN(values[i]))
                .Take(most + 1)
                .ToList();
            var isYesOrNo = slips.Count > 0 && value is 0 or 1 && slips.TrueForAll(i => values[i] == 1 - value);
            if (slips.Count <= most && !isYesOrNo)
            {
                found[column.Index] = (value, slips.Count);
                rows.UnionWith(slips);
            }
        }

        return rows.Count <= most ? found : [];
    }

    /// <summary>These are constant within one export, and have another value in the next.</summary>
    [GeneratedRegex(
        @"date|time|\b(year|yr|quarter|month|week|day|period|wave|season|version|batch|lot|run|id|no|code)\b"
    )]
    private static partial Regex ChangesByFile();
}

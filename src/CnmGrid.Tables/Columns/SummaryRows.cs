using MathNet.Numerics.Statistics;

namespace CnmGrid.Tables.Columns;

/// <summary>Finds rows that are sums or other statistics of the rest, by their values alone.</summary>
/// <remarks>
/// A match counts by how unlikely it is: its rounding, over the spread of the values that a real row could have had.
/// </remarks>
internal sealed class SummaryRows(List<double[]> columns, long[] lines)
{
    private const int LeastSummarised = 3;

    /// <summary>The most rows of statistics below a table.</summary>
    private const int MostBelow = 8;

    /// <summary>The chance of losing a real row from the whole table.</summary>
    private const double MostChance = 1e-5;

    /// <summary>The same, below an empty line.</summary>
    private const double MostChanceSetOff = 0.02;

    /// <summary>
    /// A summary has nonsense or nothing under an identifier, so this share of its cells need not match.
    /// </summary>
    private const double StrayShare = 0.25;

    private readonly HashSet<int> _found = [];

    private int Rows => lines.Length;

    /// <summary>The indices of the rows, in order.</summary>
    public List<int> Find()
    {
        if (Rows > LeastSummarised && columns.Count > 0)
        {
            FindSubtotals();
            FindBelow();
            FindAbove();
        }

        return [.. _found.Order()];
    }

    private static bool IsNear(double value, double statistic) =>
        Math.Abs(value - statistic) is var distance
        && distance <= 0.5 + (1e-6 * Math.Abs(value))
        && distance <= Rounding(value);

    /// <summary>Half a unit in a value's last decimal place, and a little for the arithmetic that made it.</summary>
    private static double Rounding(double value)
    {
        var unit = 1.0;
        while (unit > 1e-9 && Math.Abs((value / unit) - Math.Round(value / unit)) > 1e-6)
        {
            unit /= 10;
        }

        return (unit / 2) + (1e-9 * Math.Abs(value));
    }

    private static double Rarity(double value, Moments rows) =>
        Math.Min(1, 2 * Rounding(value) / Math.Max(rows.Deviation, Math.Abs(value - rows.Mean)));

    /// <summary>
    /// Among mostly zeros, a repeated row is also a sum. So a sum within the range of its rows shows nothing.
    /// </summary>
    private static double SumRarity(double value, Moments rows) =>
        value >= rows.Least && value <= rows.Most ? 1 : Rarity(value, rows);

    /// <summary>The chance that a real row would match so well; infinite if it does not match.</summary>
    /// <param name="match">For a column and the row's value there: the chance of that match, or null for none.</param>
    private double Chance(int row, Func<int, double, double?> match)
    {
        var chance = 1.0;
        var misses = 0;
        for (var j = 0; j < columns.Count; j++)
        {
            var cell = double.IsNaN(columns[j][row]) ? 1 : match(j, columns[j][row]);
            chance *= cell ?? 1;
            if (cell is null && ++misses > StrayShare * columns.Count)
            {
                return double.PositiveInfinity;
            }
        }

        return chance;
    }

    private Moments Add(Moments moments, double[] column, int start, int end)
    {
        for (var i = start; i < end; i++)
        {
            moments.Add(_found.Count > 0 && _found.Contains(i) ? double.NaN : column[i]);
        }

        return moments;
    }

    /// <summary>A row that is the sum of those since the last such row.</summary>
    private void FindSubtotals()
    {
        var sums = new double[columns.Count];
        var start = 0;
        var row = 0;
        double? Match(int j, double value) =>
            IsNear(value, sums[j])
                ? SumRarity(value, Add(new Moments(), columns[j], Math.Max(start, row - 100), row))
                : null;

        Func<int, double, double?> match = Match;
        for (; row < Rows; row++)
        {
            if (row - start >= LeastSummarised && Chance(row, match) < MostChance)
            {
                _found.Add(row);
                start = row + 1;
                Array.Clear(sums);
                continue;
            }

            for (var j = 0; j < sums.Length; j++)
            {
                sums[j] += columns[j][row] is var value && double.IsNaN(value) ? 0 : value;
            }
        }
    }

    /// <summary>A first row that is the sum of all the others.</summary>
    private void FindAbove()
    {
        double? Match(int j, double value) =>
            Add(new Moments(), columns[j], 1, Rows) is var rows && IsNear(value, rows.Sum)
                ? SumRarity(value, rows)
                : null;
        if (Chance(0, Match) < MostChance)
        {
            _found.Add(0);
        }
    }

    /// <summary>The longest block of last rows that are all statistics of those above it.</summary>
    private void FindBelow()
    {
        var first = Math.Max(LeastSummarised, Rows - MostBelow);
        var heads = columns.Select(column => new Lazy<Moments>(() => Add(new Moments(), column, 0, first))).ToArray();
        Moments Above(int j, int end) => Add(heads[j].Value, columns[j], first, end);
        for (var start = first; start < Rows; start++)
        {
            var end = start;
            var block = Enumerable.Range(start, Rows - start).Except(_found).ToList();
            var chances = block.ConvertAll(row =>
                Moments.Statistics.Min(statistic =>
                    Chance(row, (j, value) =>
                        Above(j, end) is var rows && IsNear(value, statistic(rows)) ? Rarity(value, rows) : null
                    )
                )
            );
            var isSetOff = lines[start] > lines[start - 1] + 1 || columns.All(column => double.IsNaN(column[end - 1]));
            var chance = chances.Where(double.IsFinite).Aggregate(1.0, (product, each) => product * each);
            if (
                chance < (isSetOff ? MostChanceSetOff : MostChance)
                && block.Where((_, k) => double.IsInfinity(chances[k])).All(row => IsQuantile(row, end))
            )
            {
                _found.UnionWith(block.Where(row => columns.Any(column => !double.IsNaN(column[row]))));
                return;
            }
        }
    }

    /// <summary>
    /// A real row can well be the least or the median in every column, so these count only beside other statistics.
    /// </summary>
    private bool IsQuantile(int row, int end) =>
        Array.Exists([0, 0.25, 0.5, 0.75, 1], share =>
            double.IsFinite(
                Chance(row, (j, value) =>
                    IsNear(
                        value,
                        columns[j]
                            .Take(end)
                            .Where((each, i) => !double.IsNaN(each) && !_found.Contains(i))
                            .QuantileCustom(share, QuantileDefinition.Excel)
                    )
                        ? 1
                        : null
                )
            )
        );

    private struct Moments
    {
        private double _squares;

        public static Func<Moments, double>[] Statistics { get; } =
        [
            rows => rows.Sum,
            rows => rows.Mean,
            rows => rows.Count,
            rows => rows.Deviation,
            rows => rows.Deviation * rows.Deviation,
            rows => rows.Deviation * Math.Sqrt((rows.Count - 1.0) / rows.Count),
            rows => rows.Deviation / Math.Sqrt(rows.Count),
        ];

        public int Count { get; private set; }

        public double Sum { get; private set; }

        public double Least { get; private set; }

        public double Most { get; private set; }

        public readonly double Mean => Sum / Count;

        public readonly double Deviation => Math.Sqrt(Math.Max(0, _squares - (Sum * Mean)) / Math.Max(1, Count - 1));

        public void Add(double value)
        {
            if (!double.IsNaN(value))
            {
                Least = Count == 0 || value < Least ? value : Least;
                Most = Count == 0 || value > Most ? value : Most;
                Count++;
                Sum += value;
                _squares += value * value;
            }
        }
    }
}

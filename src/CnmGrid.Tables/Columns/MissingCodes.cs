using System.Globalization;
using System.Text.RegularExpressions;
using CnmGrid.Mixtures.Compute;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Tables.Columns;

/// <summary>A value that lies far from the rest of its column, and may stand for a missing one.</summary>
/// <param name="Column">Its index in the table.</param>
/// <param name="IsPlain">Whether it is one of the customary codes, such as -999.</param>
internal sealed record SuspectCode(int Column, double Value, int Rows, bool IsPlain);

internal static partial class MissingCodes
{
    /// <summary>This many rows fix the range of a column's ordinary values.</summary>
    private const int SampleRows = 2000;

    /// <summary>The range leaves out this share at each end, so that a gross error does not hide a code.</summary>
    private const double TailShare = 0.01;

    /// <summary>A value that is not a customary code must be repeated this often.</summary>
    private const int LeastRepeats = 3;

    /// <summary>A negative code among values of at least 0 lies this many of their usual steps below them.</summary>
    private const double LeastSteps = 3;

    /// <summary>A customary code may stand alone in one column, if another column has it too.</summary>
    public static List<SuspectCode> Find(IEnumerable<(int Index, double[] Values)> columns)
    {
        var far = Cores
            .InOrder(columns, column => FarValues(column.Index, column.Values))
            .SelectMany(codes => codes)
            .ToList();
        return far.FindAll(code =>
            code.IsPlain
                ? far.Where(other => other.Value == code.Value).Sum(other => other.Rows) > 1
                : code.Rows >= LeastRepeats
        );
    }

    /// <summary>
    /// Nines, sevens or eights, perhaps with another last digit; small negative numbers; and the ends of machine types.
    /// </summary>
    private static bool IsCustomary(double value) =>
        value is -1 or -2 or -3 or -7 or -8 or -9 or -32768 or -32767 or 32767 or 65535 or int.MaxValue or int.MinValue
        || Math.Abs(value) >= 1e20
        || (
            Math.Abs(value) >= 9
            && (double.IsInteger(value) || Math.Abs(value) % 1 > 0.89)
            && Customary().IsMatch(Math.Abs(value).ToString("0.#####", CultureInfo.InvariantCulture))
            && value != 9
        );

    private static IEnumerable<SuspectCode> FarValues(int index, double[] column)
    {
        var stride = 1 + (column.Length / SampleRows);
        var sample = Enumerable
            .Sequence(0, column.Length - 1, stride)
            .Select(i => column[i])
            .Where(value => !double.IsNaN(value))
            .Order()
            .ToList();
        bool IsRepeatedEnd(double value) =>
            (value == sample[0] || value == sample[^1])
            && sample.Count(other => other == value) * stride >= LeastRepeats;
        var distinct = sample.Distinct().Where(value => !IsCustomary(value)).ToList();
        var candidates = distinct.Count > 4 ? distinct.Where(IsRepeatedEnd).ToList() : [];
        var kept = distinct.Except(candidates).ToHashSet();
        if (kept.Count < 2)
        {
            return [];
        }

        // On a scale of whole numbers, −1 and −2 may just be the next steps down.
        var step = kept.Order().Zip(kept.Order().Skip(1), (value, next) => next - value).Median();
        var least = kept.Min();
        foreach (
            var value in sample
                .Distinct()
                .Where(value => value is < 0 and > -10)
                .Reverse()
                .TakeWhile(value => value >= least - (LeastSteps * step))
        )
        {
            kept.Add(value);
            least = Math.Min(least, value);
        }

        var ordinary = sample.FindAll(kept.Contains);

        var low = ordinary[(int)(TailShare * ordinary.Count)];
        var high = ordinary[^((int)(TailShare * ordinary.Count) + 1)];

        var below =
            ordinary[0] >= 0
                ? Math.Max(low - (high - low), Math.Min(0, ordinary[0] - (LeastSteps * step)))
                : low - (high - low);
        var counts = new Dictionary<double, int>();
        foreach (var value in column)
        {
            if (value < below || value > high + (high - low))
            {
                counts[value] = counts.GetValueOrDefault(value) + 1;
            }
        }

        // In a heavy tail, a far value has others about it.
        bool IsAlone(double value, int rows) =>
            4
                * counts
                    .Where(other =>
                        other.Key != value
                        && Math.Abs(other.Key - value) < Math.Abs(value - Math.Clamp(value, low, high)) / 2
                        && !IsCustomary(other.Key)
                    )
                    .Sum(other => other.Value)
            < rows;
        return counts
            .Where(far => far.Value >= LeastRepeats || IsCustomary(far.Key))
            .OrderByDescending(far => far.Value)
            .Take(10)
            .Where(far => high > low && IsAlone(far.Key, far.Value))
            .Select(far => new SuspectCode(index, far.Key, far.Value, IsCustomary(far.Key)))
            .OrderBy(code => code.Value);
    }

    [GeneratedRegex(@"^(9+[5-9](\.9+)?|9\.99+|7{2,}|8{2,})$")]
    private static partial Regex Customary();
}

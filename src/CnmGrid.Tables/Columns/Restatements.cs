using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>Finds columns that only say again what others do. Counted twice, they would pass for clusters.</summary>
internal sealed class Restatements
{
    /// <summary>
    /// A column may disagree with the one that it restates in this share of the rows that lack its commonest value.
    /// </summary>
    private const double MostSlips = 0.02;

    /// <summary>With fewer such rows, any column could tell it by chance.</summary>
    public const int LeastTelling = 8;

    private readonly Dictionary<ColumnValues, int[]?> _codes = new(ReferenceEqualityComparer.Instance);

    /// <summary>
    /// The earliest other column that tells a column's value: by its own value, or by a range of its numbers.
    /// </summary>
    public string? Of(ColumnValues column, IEnumerable<ColumnValues> others) =>
        SourcesOf(column, others).FirstOrDefault() is { } source
            ? $"a restatement of {Wording.Quote(source.Column.Name)}"
            : null;

    /// <summary>
    /// Warns of numbers that are alike wherever one of them is, as a customer's age and income are on each of their
    /// orders. No column can be spared, yet each customer is a tight cluster. If that is all of the columns, the rows are
    /// copies, which have a warning of their own.
    /// </summary>
    public Warning? OfTraits(IReadOnlyList<ColumnValues> columns)
    {
        var tied = columns
            .Where(each =>
                each.IsNumeric
                && ColumnRoles.Distinct(each.Values, Limits.Levels + 1) is >= LeastTelling and <= Limits.Levels
            )
            .ToList();
        var sources = tied.ConvertAll(each => SourcesOf(each, tied).Append(each).ToHashSet());
        var traits = tied.Select(source => tied.Where((_, k) => sources[k].Contains(source)).ToList())
            .MaxBy(group => group.Count);
        if (traits is not { Count: > 1 } || traits.Count == columns.Count)
        {
            return null;
        }

        var owners = traits.Max(each => ColumnRoles.Distinct(each.Values, Limits.Levels));
        return new Warning(
            "repeated-traits",
            $"{Wording.List(traits.Select(each => each.Column.Name))} have only about {owners} combinations of values, "
                + "as if they described a person or a shop that has many rows. Each of those may pass for a cluster. "
                + "To cluster them, give each one row. To cluster the rows, leave these columns out with --exclude."
        );
    }

    private IEnumerable<ColumnValues> SourcesOf(ColumnValues column, IEnumerable<ColumnValues> others)
    {
        if (CodesOf(column) is not { } codes)
        {
            return [];
        }

        var sizes = codes.Where(code => code >= 0).CountBy(code => code).Select(level => level.Value).ToList();
        var telling = sizes.Sum() - sizes.Max();
        return others.Where(other =>
            other != column
            && telling >= LeastTelling
            && (
                (CodesOf(other) is { } theirs && Follows(codes, theirs, MostSlips * telling))
                || (other.IsNumeric && !column.IsNumeric && AreBands(codes, Sample(other)))
            )
        );
    }

    private int[]? CodesOf(ColumnValues column) =>
        _codes.TryGetValue(column, out var found) ? found : _codes[column] = Codes(column);

    private static double[] Sample(ColumnValues column) =>
        column.Values.Length <= RowSamples.EnoughRows
            ? column.Values
            :
            [
                .. Enumerable
                    .Range(0, RowSamples.EnoughRows)
                    .Select(i => column.Values[(long)i * column.Values.Length / RowSamples.EnoughRows]),
            ];

    /// <summary>From 0, and −1 for a gap. Null if its values are no levels.</summary>
    private static int[]? Codes(ColumnValues column)
    {
        var values = Sample(column);
        var distinct = ValueCounts.Of([.. values], weights: null);
        return TextColumns.AreLevels(distinct.Values.Length, distinct.Total)
            ? Array.ConvertAll(values, value => double.IsNaN(value) ? -1 : Array.BinarySearch(distinct.Values, value))
            : null;
    }

    /// <summary>
    /// Each of the source's levels keeps its leading code by votes, so that a slip in an early row does not count many
    /// times.
    /// </summary>
    private static bool Follows(int[] codes, int[] source, double mostSlips)
    {
        Span<(int Code, int Votes)> leaders = stackalloc (int, int)[Limits.Levels];
        var slips = 0;
        for (var i = 0; i < codes.Length && slips <= mostSlips; i++)
        {
            if (codes[i] < 0 || source[i] < 0)
            {
                slips += codes[i] < 0 ? 0 : 1;
                continue;
            }

            ref var leader = ref leaders[source[i]];
            leader.Code = leader.Votes == 0 ? codes[i] : leader.Code;
            leader.Votes += leader.Code == codes[i] ? 1 : -1;
            slips += leader.Code == codes[i] ? 0 : 1;
        }

        return slips <= mostSlips;
    }

    /// <summary>Whether each level has a range of the numbers to itself, as age groups have.</summary>
    private static bool AreBands(int[] codes, double[] numbers)
    {
        var bands = new Dictionary<int, (double Low, double High)>();
        for (var i = 0; i < codes.Length; i++)
        {
            if (codes[i] < 0)
            {
                continue;
            }

            var (low, high) = bands.GetValueOrDefault(codes[i], (numbers[i], numbers[i]));
            var own = bands[codes[i]] = (Low: Math.Min(low, numbers[i]), High: Math.Max(high, numbers[i]));
            var code = codes[i];
            if (
                double.IsNaN(numbers[i])
                || bands.Any(band => band.Key != code && band.Value.Low <= own.High && own.Low <= band.Value.High)
            )
            {
                return false;
            }
        }

        return true;
    }
}

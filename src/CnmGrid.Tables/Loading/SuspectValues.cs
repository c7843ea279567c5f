using System.Globalization;
using CnmGrid.Mixtures.Data;
using CnmGrid.Tables.Columns;

namespace CnmGrid.Tables.Loading;

/// <summary>Warns of values that would make clusters of their own: codes, piles and repeated rows.</summary>
/// <param name="Missing">The codes that were read as missing.</param>
/// <param name="Kept">The other codes.</param>
/// <param name="IsTidy">Whether the search will set piles and repeats aside.</param>
internal sealed record SuspectValues(IReadOnlyList<SuspectCode> Missing, IReadOnlyList<SuspectCode> Kept, bool IsTidy)
{
    private const string Far = "far from the other values";

    /// <param name="keepsPiles">Whether the search leaves piles as they are, since they blur out among many columns.</param>
    public IEnumerable<Warning> Warnings(DataSet data, TableSchema schema, bool keepsPiles)
    {
        int[] used = [.. schema.Modelled.Select(column => column.Index)];
        string Places(IEnumerable<SuspectCode> codes) =>
            Wording.Join([
                .. codes.Select(code =>
                    $"{Wording.Quote(schema.Columns[code.Column].Name)} ({Wording.Count(code.Rows, "row")})"
                ),
            ]);
        foreach (var codes in Missing.GroupBy(code => code.Value))
        {
            yield return new Warning(
                "code-read-as-missing",
                $"Read {Show(codes.Key)} as missing in {Places(codes)}: it is {Far}. --no-tidy would keep it."
            );
        }

        foreach (
            var codes in Kept.Where(code => used.Take(data.Columns.Count).Contains(code.Column))
                .GroupBy(code => code.Value)
        )
        {
            var value = Show(codes.Key);
            var isAlsoMeasured = used.Where(
                    (column, j) => codes.All(code => code.Column != column) && data.Column(j).Contains(codes.Key)
                )
                .Any();
            var marks = isAlsoMeasured
                ? string.Join(',', codes.Select(code => $"{schema.Columns[code.Column].Name}={value}"))
                : value;
            yield return new Warning(
                "suspected-code",
                $"The value {value} in {Places(codes)} is {Far}. "
                    + $"If it means missing, give --na={Wording.ForShell(marks)}."
            );
        }

        // A customary code has its own warning, with a better remedy.
        var piles = data
            .Ties.Piles.Where(_ => !keepsPiles)
            .Where(pile =>
                IsTidy
                || !Kept.Any(code => code.IsPlain && code.Column == used[pile.Column] && code.Value == pile.Value)
            )
            .ToList();
        foreach (var warning in OfTies(data, piles, IsTidy))
        {
            yield return warning;
        }
    }

    /// <summary>The warnings of repeated rows, and of some of the data's piles.</summary>
    public static IEnumerable<Warning> OfTies(DataSet data, List<Pile> piles, bool isTidy)
    {
        if (data.Ties.RepeatedRows is > 0 and var repeats)
        {
            yield return new Warning(
                "repeated-rows",
                $"{repeats:N0} of the {data.Rows:N0} rows repeat an earlier row exactly, which is too "
                    + "many for chance. "
                    + (isTidy ? "Each counts once. " : "Clusters may form on the copies: remove them, or give --tidy. ")
                    + "If they are separate observations, list each once with its count, and name that "
                    + "column with --weights."
            );
        }

        if (piles.Count > 0)
        {
            var places = piles.ConvertAll(pile =>
                $"{Wording.Quote(data.Columns[pile.Column])} is {Show(pile.Value)} in "
                + $"{Wording.Number(Math.Round(100 * pile.Share))}% of the rows"
            );
            var outcome = (data.Columns.Count, isTidy) switch
            {
                (1, _) => "Clusters may form on it.",
                (_, true) => "Such rows are clustered by their other columns. --no-tidy would let a pile be a cluster.",
                _ => "Clusters may form on a pile: give --tidy to cluster such rows by their other columns.",
            };
            yield return new Warning(
                "piles",
                $"{(piles.Count == 1 ? "There is a pile" : "There are piles")} of one value: "
                    + $"{Wording.Join(places)}. {outcome}"
            );
        }
    }

    private static string Show(double value) => value.ToString(CultureInfo.InvariantCulture);
}

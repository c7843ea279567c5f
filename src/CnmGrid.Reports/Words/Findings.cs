using CnmGrid.Mixtures.Clusters;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Words;

/// <summary>One cluster in words.</summary>
/// <param name="Size">Its rows, their share, and its outliers.</param>
/// <param name="Traits">What sets it apart; empty if there is nothing to compare it with.</param>
internal sealed record ClusterWords(string Name, string Size, string Traits)
{
    public override string ToString() => $"{Name}: {Size}. {Traits}".TrimEnd();
}

/// <summary>
/// What a result found, in words for someone who has not read the paper. The terminal, the report and the console share
/// them.
/// </summary>
internal static class Findings
{
    /// <summary>The remark on a number of clusters that the data support about as well.</summary>
    private const string NearTie = "a near tie";

    private const int MostNamed = 40;
    private const int MostTraits = 3;

    /// <summary>
    /// A model within this much BIC is a near tie. It is where strong evidence starts (Kass and Raftery, 1995).
    /// </summary>
    private const double NearScore = 6;

    /// <summary>A cluster's spread is named when it is this many times the usual one, or as many times less.</summary>
    private const double MarkedSpread = 1.6;

    public static List<ClusterWords> Clusters(ResultDocument result)
    {
        var columns = IColumnProfile.Telling(result);
        var outliers = result.Clusters.Select(c => c.Outliers).ToList();
        string Size(int rows) => $"{Wording.Count(rows, "row")} ({Wording.Percent((double)rows / result.Data.Rows)})";
        ClusterWords Describe(string name, int k) =>
            k == result.Clusters.Count
                ? new(name, Size(result.ClusterSet.RowsIn(-1)), "Scattered rows that belong to no cluster.")
                : new(
                    name,
                    Size(result.ClusterSet.RowsIn(k))
                        + (outliers[k] > 0 ? $", with {Wording.Count(outliers[k], "outlier")}" : ""),
                    result.Clusters.Count > 1 ? Traits(columns, k) : ""
                );
        return [.. Narrative.ClusterNames(result).Select(Describe)];
    }

    /// <summary>How sure the answer is.</summary>
    /// <param name="unsureRows">
    /// The rows that could well be in another cluster, where the result itself does not say.
    /// </param>
    public static IEnumerable<string> Sureness(ResultDocument result, long? unsureRows = null)
    {
        var counted = result.Clusters.All(c => c.UnsureRows is not null)
            ? result.Clusters.Sum(c => c.UnsureRows)
            : unsureRows;
        if (result.Clusters.Count > 1 && counted is { } unsure)
        {
            var bar = Wording.Percent(ClusterSummary.SureProbability);
            yield return unsure == 0
                ? $"Every row is in its cluster with a probability of at least {bar}."
                : $"{Wording.Count(unsure, "row")} could well be in another cluster, having a probability under {bar}.";
        }

        if (result.ClusterSet.BackgroundRows is > 0 and var background)
        {
            yield return $"Background clutter, spread evenly over the table, accounts for "
                + $"{Wording.Count(background, "row")}. "
                + "rows.csv marks each, and gives it its nearest cluster.";
        }

        if (Alternatives(result).FindAll(other => other.Remark == NearTie) is [_, ..] rivals)
        {
            var counts = Wording.Join(rivals.ConvertAll(rival => $"{rival.Clusters}"));
            yield return $"The number of clusters is a near tie with {counts}.";
        }

        foreach (var sentence in Cuts(result) is { } cuts ? [cuts] : Touching(result.ClusterSet))
        {
            yield return sentence;
        }

        foreach (
            var verdict in new[]
            {
                Firmness.OfRerun(result),
                Firmness.OfRepeats(result),
                Firmness.OfBootstrap(result),
            }.OfType<string>()
        )
        {
            yield return verdict;
        }
    }

    /// <summary>The near ties, and the numbers on either side of the answer.</summary>
    public static List<Alternative> Alternatives(ResultDocument result)
    {
        var count = result.Clusters.Count;
        var levels = result
            .Ranked.DistinctBy(cell => cell.Clusters)
            .ToDictionary(cell => cell.Clusters, cell => cell.Score - result.Best.Score ?? 0);
        if (result.Options.ToOptions().Merge.IsOn)
        {
            string Remark(int other) =>
                result.ClusterSet.OtherCounts.Contains(other) ? NearTie
                : result.ClusterSet.NaturalClusters is not null ? "cuts the rows anew"
                : other < count ? "joins the two closest clusters"
                : "splits a cluster";
            return
            [
                .. result
                    .ClusterSet.OtherCounts.Union([count - 1, count + 1])
                    .Where(other => other >= 1 && other <= levels.Keys.Max())
                    .Order()
                    .Select(other => new Alternative(other, Remark(other))),
            ];
        }

        var isDeviance = result.Criterion.IsDeviance;
        bool IsNear(double behind) => isDeviance ? behind < NearScore : behind <= 0;
        string Gap(double behind) =>
            IsNear(Math.Abs(behind))
                ? NearTie
                : $"{Math.Abs(behind).ToString(isDeviance ? "N0" : "N1", null)} {(behind < 0 ? "better" : "worse")} "
                    + $"by {result.Criterion.Label}";
        return
        [
            .. levels
                .Where(level => level.Key != count && (Math.Abs(level.Key - count) == 1 || IsNear(level.Value)))
                .OrderBy(level => level.Key)
                .Select(level => new Alternative(level.Key, Gap(level.Value))),
        ];
    }

    /// <summary>Null if there is only one cluster or one column.</summary>
    public static string? TellingColumns(ResultDocument result) =>
        result.Clusters.Count < 2 || result.Data.Modelled.Count < 2
            ? null
            : "The columns that part the clusters most, on a scale of 0 to 1: "
                + string.Join(
                    ", ",
                    IColumnProfile
                        .Telling(result)
                        .Take(MostTraits)
                        .Select(column => $"{Wording.Shorten(column.Name, 40)} {column.Parting:F2}")
                )
                + ".";

    /// <summary>Null if there is only one cluster, or every column differs.</summary>
    public static string? IdleColumns(ResultDocument result) =>
        result.Clusters.Count < 2 || result.ClusterSet.Idle is []
            ? null
            : "The clusters do not differ in "
                + $"{Wording.List(result.ClusterSet.Idle.Select(j => result.Data.Modelled[j].Name))}.";

    /// <summary>The modelled columns, with the kind of each that is no measurement.</summary>
    public static string ColumnsUsed(DataEntry data)
    {
        static string Heading(ColumnKind kind) =>
            kind switch
            {
                ColumnKind.Number => "",
                ColumnKind.Category => "as categories ",
                _ => $"as {Names.Of(kind)}s ",
            };
        static string Some(IEnumerable<string> names) =>
            string.Join(", ", names.Take(MostNamed))
            + (names.Count() > MostNamed ? $" and {names.Count() - MostNamed} more" : "");
        var kinds = data
            .Modelled.GroupBy(column => column.Kind, column => data.Shown(column.Name))
            .OrderBy(kind => kind.Key);
        return $"Columns used: {string.Join("; ", kinds.Select(kind => Heading(kind.Key) + Some(kind)))}";
    }

    private static string Traits(List<IColumnProfile> telling, int k)
    {
        string Name(ColumnProfile column) => Wording.Shorten(column.Name, 40);
        var marked = telling
            .Select(column => (Column: column, Trait: column.TraitOf(k)))
            .Where(each => each.Trait.Strength > ColumnProfile.Marked)
            .OrderByDescending(each => each.Trait.Strength)
            .ToList();
        var columns = telling.OfType<ColumnProfile>().ToList();
        var traits = (
            marked is [] && telling[0] is not ColumnProfile
                ? telling.Select(column => (Column: column, Trait: column.TraitOf(k)))
                : marked
        )
            .Take(MostTraits)
            .ToList();
        if (traits.Count > 0)
        {
            // A column's name keeps its own letters.
            var text = Wording.Join(traits.ConvertAll(each => each.Trait.Text));
            return traits[0].Column is ColumnProfile ? $"{char.ToUpperInvariant(text[0])}{text[1..]}." : $"{text}.";
        }

        double Spread(ColumnProfile column) =>
            column.Clusters[k].Deviation / column.Clusters.Where((_, other) => other != k).Average(c => c.Deviation);
        var spread = columns
            .Where(column => Spread(column) is > MarkedSpread or < 1 / MarkedSpread)
            .MaxBy(column => Math.Max(Spread(column), 1 / Spread(column)));
        var typical = $"Near the middle, with {Name(columns[0])} at {columns[0].Show(columns[0].Clusters[k].Centre)}";
        return spread is null
            ? $"{typical}."
            : $"{typical}, and {(Spread(spread) > 1 ? "widely spread" : "tightly packed")} in {Name(spread)}.";
    }

    /// <summary>That the clusters are cuts, or that cuts can be had. Null for neither.</summary>
    private static string? Cuts(ResultDocument result) =>
        result.ClusterSet.NaturalClusters switch
        {
            1 => "These segments are cuts and not gaps: the rows themselves form one group.",
            { } natural => $"These segments are cuts and not gaps: the rows themselves form {natural} clusters.",
            null when result.Clusters.Count == 1 && result.Options.ToOptions().Merge == Merge.Auto =>
                "For groups to act on all the same, ask for segments, as with --segments 3-6.",
            null => null,
        };

    private static IEnumerable<string> Touching(ClusterSet set)
    {
        if (set.Touching is [[var one, var other]])
        {
            yield return $"Clusters {one + 1} and {other + 1} have no clear gap between them, so they may be "
                + "parts of one group.";
        }
        else if (set.Touching.Count > 0)
        {
            var pairs = Wording.Join([.. set.Touching.Select(pair => $"{pair[0] + 1}–{pair[1] + 1}")], most: 5);
            yield return "These pairs of clusters have no clear gap between them, so each may be parts of one group: "
                + $"{pairs}.";
        }
    }

    /// <summary>All that result.json alone can tell.</summary>
    public static Overview Overview(IStoredResult stored, long? unsureRows = null) =>
        stored switch
        {
            ResultDocument result => new(
                Voice.Of(result).Answer,
                [.. Clusters(result).Select(cluster => cluster.ToString())],
                [.. Sureness(result, unsureRows)],
                Alternatives(result),
                result.Outliers
            ),
            _ => new(
                GroupWords.Answer((GroupsDocument)stored),
                [.. GroupWords.Findings((GroupsDocument)stored)],
                [],
                [],
                stored.Answers().Sum(group => group.Answer.Outliers)
            ),
        };
}

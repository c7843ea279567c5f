using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>Joins the winner's components into clusters, and finds how sure their number is.</summary>
internal static class MergeStep
{
    /// <summary>
    /// The fit puts borders where rows happen to be thin, and there are many to test. So a valley needs three standard
    /// errors, not two.
    /// </summary>
    private const double Evidence = 3;

    /// <summary>
    /// A model within this much BIC is a near tie. It is where strong evidence starts (Kass and Raftery, 1995).
    /// </summary>
    public const double NearScore = 6;

    /// <summary>How many of the next best models are asked whether a border is steady.</summary>
    private const int Rivals = 10;

    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        var merge = result.Options.Merge;
        var start = Survey(selection, selection.Winner);
        var grouping = start(Evidence);
        if (merge.Clusters is { } count)
        {
            grouping.JoinTo(count);
        }
        else if (merge.IsOn)
        {
            grouping.JoinByRule();
        }

        var clusters = grouping.Clusters();
        int ClusterOf(int component) => clusters.FindIndex(cluster => cluster.Components.Contains(component));
        var touching = grouping
            .OpenBorders()
            .Select(border => (ClusterOf(border.A), ClusterOf(border.B)))
            .Select(pair => (Low: Math.Min(pair.Item1, pair.Item2), High: Math.Max(pair.Item1, pair.Item2)))
            .Distinct()
            .Order()
            .ToList();
        List<int> others = [];
        if (merge == Merge.Auto)
        {
            others.AddRange(clusters.Count == 2 && touching.Count == 1 ? [1] : []);
            others.AddRange(NearCounts(start, selection));
        }

        grouping.JoinTo(1);
        var joined = result.Clusters with
        {
            Clusters = clusters,
            Tree = grouping.Joins,
            OtherCounts = [.. others.Except([clusters.Count]).Order()],
            Touching = [.. touching.Select(pair => new[] { pair.Low, pair.High })],
        };
        return result with { Clusters = joined };
    }

    private static IEnumerable<int> NearCounts(Func<double, Grouping> start, Selection selection)
    {
        List<Grouping> groupings = [start(Evidence - Grouping.NearEvidence), start(Evidence + Grouping.NearEvidence)];
        var grid = selection.Grid;
        var runnerUp = grid.Ranked(grid.Data.Rows)
            .FirstOrDefault(race =>
                race.Cell.Clusters != selection.Winner.Cell.Clusters && selection.Result.Options.LetsWin(race.Cell)
            );
        if (
            runnerUp is not null
            && grid.Score(runnerUp, grid.Data.Rows) < grid.Score(selection.Winner, grid.Data.Rows) + NearScore
        )
        {
            groupings.Add(Survey(selection, runnerUp)(Evidence));
        }

        groupings.ForEach(grouping => grouping.JoinByRule());
        return groupings.Select(grouping => grouping.Count);
    }

    /// <summary>Looks at the rows once. What it returns starts a grouping, for any bar of evidence.</summary>
    private static Func<double, Grouping> Survey(Selection selection, CellRace race)
    {
        var grid = selection.Grid;
        var mixture = grid.MixtureOf(race);
        var rivals = grid.Ranked(grid.Data.Rows).Where(other => other != race).Take(Rivals).Select(grid.MixtureOf);
        var (borders, confusion) = Border.Survey(mixture, rivals, grid.Data.Source, selection.Cancellation);
        return evidence => new Grouping(
            mixture,
            borders,
            confusion,
            grid.Data.Source.Mass,
            evidence,
            mixture.Columns - grid.Data.Columns
        );
    }
}

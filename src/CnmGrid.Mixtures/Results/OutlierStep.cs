using CnmGrid.Mixtures.Searching;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Makes the outlier score from models of the grids, and the calibrated flag if the options ask for it.
/// </summary>
internal static class OutlierStep
{
    /// <summary>
    /// A wide table gets fewer models, so that their covariances add no more numbers than this to the result.
    /// </summary>
    private const int MostValues = 100_000;

    /// <summary>
    /// The scale of a model that finds most rows equally strange. One column of normal rows has about twice this.
    /// </summary>
    private const double LeastScale = 0.1;

    /// <summary>
    /// The models are fitted again to this share of the rows, the least strange by a first score. More strange rows
    /// than that would be a cluster.
    /// </summary>
    private static double TypicalShare => 1 - ClusterSize.AmpleShare;

    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        // By Bonferroni's inequality, the rows' chances add up to no less than the table's.
        var rowChance =
            result.Options.OutlierRate / (selection.AllRows.Recorded.SampleOf?.Rows ?? selection.AllRows.Mass);
        var (searched, race) = selection.Judge;
        var isOwn = race == selection.Winner && result.Clusters.IsKept != true;
        var judge = isOwn ? result.Mixture : searched.Grid.MixtureOf(race);
        var test =
            result.Options.Outliers == OutlierRule.Calibrated
                ? OutlierTest.Of(judge, searched.Grid.ListedAs(race), searched.Grid.Data, rowChance)
                : null;
        var outliers = new OutlierModel(
            Models(judge, selection),
            test,
            selection.AllRows.MaskedPiles,
            isOwn ? null : judge,
            test is not null
            && Fence.Around(
                searched.Grid.Data.Source,
                judge.Transformation,
                searched.Grid.Data.View.SetAside.Select(selection.UnspreadRows.Row)
            )
                is [_, ..] fences
                ? fences
                : null
        );

        // From here on, even a row of noise has a cluster.
        return result with
        {
            Clusters = result.Clusters with
            {
                OutlierModel = outliers,
                SetAside = selection.Data.View.SetAside,
                Idle = result.Clusters.IsKept == true ? result.Clusters.Idle : selection.Data.View.Idle,
                NoiseRows = null,
            },
        };
    }

    private static List<ScoreModel> Models(Mixture winner, Selection selection)
    {
        var grids = selection.Judge.Searched.ForScores;
        var mixtures = Members(grids);

        // Rows are scored with no draw, so the models are refitted to counts and ratings as they were recorded.
        var hasScales = selection.AllRows.Scales.Count > 0;
        var data = hasScales ? selection.FittedRows : grids[0].Data.Source;
        var sample = Array.FindAll(data.SomeRows(RowSamples.EnoughRows), row => data.WeightOf(row) > 0);
        (List<ScoreModel> Models, double[][] Surprisal) Scaled(double rowsShare)
        {
            var models = Array.ConvertAll(mixtures, mixture => ScoreModels.Of(mixture, rowsShare, hasScales));
            var ensemble = new Ensemble(models, winner, selection.AllRows.MaskedPiles);
            var rows = ParallelLoop.Map(sample.Length, i => ensemble.Surprisal(data.Row(sample[i])));
            return ([.. models.Select((model, m) => WithScale(model, Array.ConvertAll(rows, row => row[m])))], rows);
        }

        var scaled = Scaled(rowsShare: 1);
        for (var step = 0; step < StepCounts.FromNear; step++)
        {
            var typical = sample
                .Zip(scaled.Surprisal)
                .OrderBy(row => Ensemble.Score(scaled.Models, row.Second))
                .Take((int)Math.Ceiling(TypicalShare * sample.Length))
                .Select(row => row.First)
                .ToArray();
            mixtures = ParallelLoop.Map(mixtures.Length, m =>
                ScoreModels.Refitted(new Memberships(mixtures[m], data, typical, selection.Cancellation))
            );
            scaled = Scaled(TypicalShare);
        }

        return scaled.Models;
    }

    private static ScoreModel WithScale(ScoreModel model, double[] surprisal) =>
        model with
        {
            Centre = surprisal.Median(),
            Scale = Math.Max(surprisal.Median() - surprisal.LowerQuartile(), LeastScale),
        };

    private static Mixture[] Members(IReadOnlyList<Grid> grids)
    {
        var values = 0;
        bool HasRoom(Mixture mixture, int place) =>
            (
                values +=
                    mixture.Components.Count
                    * (
                        (mixture.Columns * mixture.Columns)
                        + (mixture.Components[0].Shares?.Sum(shares => shares.Count) ?? 0)
                    )
            ) <= MostValues
            || place == 0;
        return grids
            .SelectMany(grid => Levels(grid).Index())
            .OrderBy(model => model.Index)
            .Select(model => model.Item)
            .TakeWhile(HasRoom)
            .ToArray();
    }

    /// <summary>The best model of each size that a search begins with. Larger ones add cost and no accuracy.</summary>
    private static IEnumerable<Mixture> Levels(Grid grid) =>
        grid.Ranked(grid.Data.Rows)
            .Where(race => race.Cell.Rules.IsPlain || !grid.PlainGoesFirst)
            .DistinctBy(race => race.Cell.Clusters)
            .OrderBy(race => race.Cell.Clusters)
            .Take(OpenRange.Instance.Count)
            .Select(grid.MixtureOf);
}

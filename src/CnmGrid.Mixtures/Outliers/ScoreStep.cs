using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Saving;
using CnmGrid.Mixtures.Searching;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>Picks the models of the outlier score from the grid, and puts them on one scale.</summary>
internal sealed class ScoreStep : AnalysisStep
{
    /// <summary>
    /// A model spends its small components on the anomalies, so only the largest are kept, up to this share of the
    /// weight.
    /// </summary>
    private const double BulkShare = 0.7;

    /// <summary>
    /// The best model of each of this many numbers of components takes part. Larger ones add cost and no accuracy.
    /// </summary>
    private const int MostCounts = 9;

    /// <summary>
    /// A wide table gets fewer models, so that their covariances add no more numbers than this to the result.
    /// </summary>
    private const int MostValues = 100_000;

    /// <summary>This many rows fix a median and a quartile well enough.</summary>
    private const int MostRows = 10_000;

    /// <summary>
    /// The scale of a model that finds most rows equally strange. One column of normal rows has about twice this.
    /// </summary>
    private const double LeastScale = 0.1;

    /// <summary>
    /// This share of each column's variance is added, or a nearly flat direction would rank rows by their rounding.
    /// </summary>
    private const double Blur = 0.03;

    protected override AnalysisEntry Add(
        AnalysisEntry analysis,
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    )
    {
        // A curve hides how far a large value is, and the plain scale hides how far a small one is. So both have a say.
        var plain = result.Mixture.Transforms.Count > 0 && selection.Plain is { } scout ? Bulks(scout) : [];
        var values = 0;
        bool HasRoom(ScoreModel model, int place) =>
            (values += model.Components.Count * result.Mixture.Columns * result.Mixture.Columns) <= MostValues
            || place == 0;
        var models = Bulks(selection.Grid)
            .Index()
            .Concat(plain.Index())
            .OrderBy(model => model.Index)
            .Select(model => model.Item)
            .TakeWhile(HasRoom)
            .ToList();

        var ensemble = new Ensemble(models, result.Mixture);
        var data = selection.Data.Source;
        var rows = Array.ConvertAll(data.SomeRows(MostRows), row => ensemble.Strangeness(data.Row(row)));
        ScoreModel Scaled(ScoreModel model, int m)
        {
            var strangeness = Array.ConvertAll(rows, row => row[m]);
            return model with
            {
                Centre = strangeness.Median(),
                Scale = Math.Max(strangeness.Median() - strangeness.LowerQuartile(), LeastScale),
            };
        }

        return analysis with
        {
            ScoreModels = [.. models.Select(Scaled)],
        };
    }

    private static IEnumerable<ScoreModel> Bulks(Grid grid) =>
        grid.Ranked(grid.Data.Rows)
            .DistinctBy(race => race.Cell.Clusters)
            .OrderBy(race => race.Cell.Clusters)
            .Take(MostCounts)
            .Select(race => Bulk(grid.MixtureOf(race)));

    private static ScoreModel Bulk(Mixture mixture)
    {
        var largest = mixture.Components.OrderByDescending(component => component.Weight).ToList();
        var bulk = largest.TakeWhile((_, g) => largest.Take(g).Sum(component => component.Weight) < BulkShare).ToList();
        var blurs = Enumerable
            .Range(0, mixture.Columns)
            .Select(j => Blur * bulk.Sum(c => c.Weight * c.Covariance[j][j]) / bulk.Sum(c => c.Weight))
            .ToArray();
        double[] Blurred(IReadOnlyList<double> line, int j) =>
            [.. line.Select((value, k) => k == j ? value + blurs[j] : value)];
        return new ScoreModel(
            mixture.Transforms.Count > 0,
            [.. bulk.Select(c => new ComponentEntry(c.Weight, c.Mean, [.. c.Covariance.Select(Blurred)]))]
        );
    }
}

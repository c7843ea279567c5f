using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures.Searching;

/// <summary>The cells of a search, with one race for each distinct model that can be fitted.</summary>
internal sealed class Grid
{
    private readonly WorkingData _data;
    private readonly SearchOptions _options;
    private readonly FitSettings _settings;
    private readonly Dictionary<Cell, CellRace> _races = [];
    private readonly Dictionary<Cell, Cell> _listedAs = [];
    private readonly int? _givenClusters;
    private readonly double _labelled;

    public Grid(WorkingData data, SearchOptions options)
    {
        (_data, _options, _settings, _givenClusters) = (
            data,
            options,
            options.Settings,
            data.Source.Partition?.Max() + 1
        );

        _labelled = data.Source.Supervision?.Rows.Select((row, i) => row.Cluster < 0 ? 0 : data.Source.WeightOf(i))
            .Sum()
            ?? 0;
        foreach (var cell in options.Cells.Where(cell => Obstacle(cell) is null))
        {
            _listedAs.TryAdd(cell.Canonical, cell);
        }

        Races =
        [
            .. _listedAs
                .Keys.OrderBy(cell => (cell.Clusters, cell.Family, cell.Structure))
                .Select(cell => _races[cell] = new CellRace(cell)),
        ];
    }

    public IReadOnlyList<CellRace> Races { get; }

    /// <summary>Set once the winner has been bootstrapped.</summary>
    public Resampling.Resamples? Resamples { get; set; }

    public CellRace? this[Cell cell] => _races.GetValueOrDefault(cell.Canonical);

    /// <summary>The races that have a sound fit, best first. Ties go to the earlier cell.</summary>
    public IEnumerable<CellRace> Ranked(int rows) =>
        Races.Where(race => race.Best is not null).OrderBy(race => (race.Assessment, Score(race, rows)));

    /// <summary>The criterion of a race's best fit, which saw <paramref name="rows"/> rows, scaled up to the whole data set.</summary>
    public double Score(CellRace race, int rows) => Score(race.Cell, race.Best!, rows);

    public double Score(Cell cell, FitResult fit, int rows) =>
        Score(_options.Criterion, cell, fit, (double)_data.Rows / rows);

    /// <inheritdoc cref="FitSpec.Price"/>
    public double Price(Cell cell) =>
        cell.Rules.OptionalTails?.Price(_options.Criterion, _data.Source.Mass, _settings) ?? 0;

    /// <summary>A race's score under a criterion that needs labels, once it has one.</summary>
    public double? Assessed(CellRace race) =>
        _options.Criterion == Criterion.Cv ? 100 * race.Assessment / _labelled : race.Assessment;

    /// <summary>The first cell of the options that this race stands for.</summary>
    public Cell ListedAs(CellRace race) => _listedAs[race.Cell];

    /// <summary>For each race, the race with the highest likelihood among the models nested in it, if that beats its own.</summary>
    /// <param name="sameClusters">Whether to look only at cells with as many clusters.</param>
    public Dictionary<CellRace, CellRace> Overtaken(bool sameClusters)
    {
        var overtaken = new Dictionary<CellRace, CellRace>();
        var leaders = new List<CellRace>();
        foreach (var level in Races.GroupBy(race => race.Cell.Clusters))
        {
            // Of the cells with fewer clusters, only the best of each family and structure can matter.
            leaders =
            [
                .. leaders
                    .Where(_ => !sameClusters)
                    .Concat(level.Where(race => race.Best is not null))
                    .OrderByDescending(race => race.Best!.Objective)
                    .DistinctBy(race => (race.Cell.Family, race.Cell.Structure)),
            ];
            foreach (var race in level)
            {
                var inner = leaders.Find(other => other != race && race.Cell.Contains(other.Cell, _settings));
                if (inner is not null && !(inner.Best!.Objective <= race.Best?.Objective))
                {
                    overtaken[race] = inner;
                }
            }
        }

        return overtaken;
    }

    /// <summary>Every cell of the options as it stands, on all rows.</summary>
    public IReadOnlyList<CellResult> Results()
    {
        var overtaken = _givenClusters is null && !_options.Criterion.NeedsLabels ? Overtaken(sameClusters: false) : [];
        return
        [
            .. _options.Cells.Select(cell =>
            {
                var count = ParameterCount(cell, optionalTails: 0);
                if (this[cell] is not { } race)
                {
                    return new CellResult
                    {
                        Cell = cell,
                        Status = CellStatus.Skipped,
                        Reason = Obstacle(cell)?.Reason,
                        ParameterCount = count,
                    };
                }

                if (race.Best is null)
                {
                    var reason = Guard.Describe(race.CommonestFailure, cell, _data.Columns);
                    return new CellResult
                    {
                        Cell = cell,
                        Status = CellStatus.Degenerate,
                        Reason = reason,
                        ParameterCount = count,
                        Starts = race.Starts,
                    };
                }

                // A nested model's fit is a fit of this one too. With more parameters and the same likelihood, it cannot win.
                var inner = overtaken.GetValueOrDefault(race);
                var held = inner?.Best!.Objective > race.Best.Objective + (10 * race.Leaders[0].Spec.Tolerance);
                var fit = (inner ?? race).Best!;
                fit = held || inner is null ? fit : race.Best with { Objective = fit.Objective };
                return new CellResult
                {
                    Cell = cell,
                    Status = CellStatus.Fitted,
                    LogLikelihood = LogLikelihood(cell, fit) + _data.LogLikelihoodShift,
                    ParameterCount = ParameterCount(cell, fit.Estimate?.OptionalTails ?? 0),
                    Bic = Score(Criterion.Bic, cell, fit, 1),
                    Score = Assessed(race) ?? Score(_options.Criterion, cell, fit, 1),
                    Iterations = held ? 0 : fit.Iterations,
                    Converged = !held && fit.Outcome == Outcome.Converged,
                    Starts = race.Starts,
                    Agreed = held ? 0 : race.Agreed,
                    HeldAt = held ? ListedAs(inner!) : null,
                };
            }),
        ];
    }

    /// <summary>Why a cell is skipped, or null. It names a remedy unless that is a simpler model.</summary>
    public (string Reason, string? Remedy)? Obstacle(Cell cell)
    {
        const string Labels = "one cluster for each label",
            Contaminated = "the contaminated family";
        var count = ParameterCount(cell, optionalTails: cell.Clusters);
        var (known, rules) = (_data.Source.Supervision, FamilyRules.Of(cell.Family));
        return cell.Clusters < _data.Classes ? ($"the labels name {_data.Classes} clusters", Labels)
            : cell.Clusters > _data.Classes && known?.Labelled == _data.Rows
                ? ("the labels leave no row for a further cluster", Labels)
            : (known?.HasOutliers == true && !rules.TakesKnownOutliers)
            || (known?.HasGoodRows == true && !rules.TakesKnownGoodRows)
                ? ("the family cannot hold rows to be good or bad", Contaminated)
            : _data.Source.IncompleteRows > 0 && rules.HasUniformRows
                ? ("the family cannot model missing values", Contaminated)
            : _givenClusters is { } given && given != cell.Clusters
                ? ($"the starting partition has {Names.Count(given, "cluster")}", Names.Count(given, "cluster"))
            : _data.Impossible(cell.Canonical) is { } reason ? (reason, null)
            : _options.Criterion.IsDefined(count, _data.Source.Mass) ? null
            : ($"{_options.Criterion.Label} needs more rows than its {count} parameters + 1", null);
    }

    private double Score(Criterion criterion, Cell cell, FitResult fit, double scale) =>
        criterion.Score(
            (LogLikelihood(cell, fit) * scale) + _data.LogLikelihoodShift,
            fit.Entropy * scale,
            ParameterCount(cell, fit.Estimate?.OptionalTails ?? 0),
            _data.Source.Mass
        );

    private double LogLikelihood(Cell cell, FitResult fit) =>
        fit.Objective + (Price(cell) * (fit.Estimate?.OptionalTails ?? 0));

    private int ParameterCount(Cell cell, int optionalTails) =>
        cell.ParameterCount(_data.Columns, _settings, optionalTails);
}

namespace CnmGrid.Mixtures.Searching;

/// <summary>The cells of a search, with one race for each distinct model that can be fitted.</summary>
internal sealed class Grid
{
    /// <summary>
    /// Two fits of one maximum may stop this many tolerances apart, so only a larger gap is a real one.
    /// </summary>
    public const double TolerancesApart = 10;

    private readonly SearchOptions _settings;
    private readonly Dictionary<Cell, CellRace> _races = [];
    private readonly Dictionary<Cell, Cell> _listedAs = [];
    private readonly int? _givenClusters;
    private readonly double _labelledWeight;

    public Grid(WorkingData data, SearchOptions options)
    {
        Data = data;
        Options = options;
        _settings = options.Settings;
        _givenClusters = data.Source.Partition?.Max() + 1;
        var known = data.Source.Supervision?.Rows ?? [];
        _labelledWeight = known.Select((row, i) => row.Cluster < 0 ? 0 : data.Source.WeightOf(i)).Sum();
        foreach (var cell in options.Cells.Where(cell => WhySkipped(cell) is null))
        {
            _listedAs.TryAdd(cell.Canonical, cell);
        }

        Races = [.. _listedAs.Keys.OrderBy(PlanOrder).Select(cell => new CellRace(cell))];
        _races = Races.ToDictionary(race => race.Cell);
    }

    /// <summary>
    /// One grid of the cells of two finished ones on the same data. Where both have a cell, the better fit stands.
    /// </summary>
    public Grid(Grid first, Grid further)
        : this(first.Data, first.Options with { Clusters = [.. first.Options.Range.Union(further.Options.Range)] })
    {
        var races = first
            .Races.Concat(further.Races)
            .OrderByDescending(race => race.Best?.Objective)
            .DistinctBy(race => race.Cell);
        Races = [.. races.OrderBy(race => PlanOrder(race.Cell))];
        _races = Races.ToDictionary(race => race.Cell);
    }

    public WorkingData Data { get; }

    public SearchOptions Options { get; }

    public IReadOnlyList<CellRace> Races { get; }

    /// <summary>The best race on all rows, if any has a sound fit.</summary>
    public CellRace? Leader => Ranked(Data.Rows).FirstOrDefault();

    public double BestScore => Leader is { } leader ? Score(leader, Data.Rows) : double.PositiveInfinity;

    /// <summary>
    /// Whether plain normals are searched first and judge the rows, while any other families only compete for the
    /// clusters.
    /// </summary>
    public bool PlainGoesFirst =>
        Options is { Merge.IsOn: true, Outliers: OutlierRule.Calibrated }
        && Options.Families.Any(family => FamilyRules.Of(family).IsPlain)
        && Data.Source.Supervision?.HasOutliers != true;

    /// <summary>
    /// Whether a second component gains at least a third of what the leader gains on one. So it is with two classes, and
    /// not with the many tiles of a ring. True if the grid cannot tell.
    /// </summary>
    public bool GainsMuchByTwo
    {
        get
        {
            double? BestOf(int count) =>
                Ranked(Data.Rows)
                    .Where(race => race.Cell.Clusters == count)
                    .Min(race => (double?)Score(race, Data.Rows));
            return !(Leader?.Cell.Clusters > 2 && BestOf(2) - BestScore > 2 * (BestOf(1) - BestOf(2)));
        }
    }

    public CellRace? this[Cell cell] => _races.GetValueOrDefault(cell.Canonical);

    public static (int, Family, Structure) PlanOrder(Cell cell) => (cell.Clusters, cell.Family, cell.Structure);

    /// <summary>The structures of the best races that have more than one component.</summary>
    public static List<Structure> LeadingStructures(IEnumerable<CellRace> ranked, int count) =>
        [.. ranked.Where(race => race.Cell.Clusters > 1).Select(race => race.Cell.Structure).Distinct().Take(count)];

    /// <summary>The races that have a sound fit, best first. Ties go to the earlier cell.</summary>
    public IEnumerable<CellRace> Ranked(int rows) =>
        Races.Where(race => race.Best is not null).OrderBy(race => (race.Assessment, Score(race, rows)));

    /// <summary>
    /// The criterion of a race's best fit, which saw <paramref name="rows"/> rows, scaled up to the whole data set.
    /// </summary>
    public double Score(CellRace race, int rows) => Score(race.Cell, race.Best!, rows);

    public double Score(Cell cell, FitResult fit, int rows) =>
        Score(Options.Criterion, cell, fit, (double)Data.Rows / rows);

    /// <summary>
    /// The criterion as if the sample were the whole table. Scaled up, a sample's accidents would favour the largest
    /// model.
    /// </summary>
    public double ScoreOnSample(Cell cell, FitResult fit, int rows) =>
        Options.Criterion.Score(
            fit.LogLikelihood(Price(cell)),
            fit.Entropy,
            ParameterCount(cell, fit.OptionalTails),
            Data.Source.Mass * rows / Data.Rows
        );

    /// <inheritdoc cref="FitSpec.Price"/>
    public double Price(Cell cell) =>
        cell.Rules.OptionalTails?.Price(Options.Criterion, Data.Source.Mass, _settings) ?? 0;

    /// <summary>A race's score under a criterion that needs labels, once it has one.</summary>
    public double? Assessed(CellRace race) =>
        Options.Criterion == Criterion.Cv ? 100 * race.Assessment / _labelledWeight : race.Assessment;

    /// <summary>A race's best fit as a mixture, with its components in their final order.</summary>
    public Mixture MixtureOf(CellRace race) =>
        Data.ToMixture(race.Best!.Estimate!.InCanonicalOrder(Data.Classes), Options);

    /// <summary>The first cell of the options that this race stands for.</summary>
    public Cell ListedAs(CellRace race) => _listedAs[race.Cell];

    /// <summary>
    /// For each race, the race with the highest objective among the models nested in it, if that beats its own.
    /// </summary>
    /// <param name="sameClusters">Whether to look only at cells with as many clusters.</param>
    public Dictionary<CellRace, CellRace> Overtaken(bool sameClusters)
    {
        var overtaken = new Dictionary<CellRace, CellRace>();
        var leaders = new List<CellRace>();
        foreach (var level in Races.GroupBy(race => race.Cell.Clusters))
        {
            // Of the cells with fewer clusters, only the best of each family and structure can matter.
            var candidates = (sameClusters ? [] : leaders).Concat(level.Where(race => race.Best is not null));
            leaders =
            [
                .. candidates
                    .OrderByDescending(race => race.Best!.Objective)
                    .DistinctBy(race => (race.Cell.Family, race.Cell.Structure)),
            ];
            foreach (var race in level)
            {
                var inner = leaders.Find(other => other != race && race.Cell.Contains(other.Cell, _settings));
                if (inner is not null && (race.Best is null || inner.Best!.Objective > race.Best.Objective))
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
        var overtaken = _givenClusters is null && !Options.Criterion.NeedsLabels ? Overtaken(sameClusters: false) : [];
        return
        [
            .. Options.Cells.Select(cell =>
                this[cell] is { Best: not null } race
                    ? Fitted(cell, race, overtaken.GetValueOrDefault(race))
                    : Unfitted(cell)
            ),
        ];
    }

    private CellResult Unfitted(Cell cell)
    {
        var result = new CellResult
        {
            Cell = cell,
            Transform = Data.Transformation.Kind,
            ParameterCount = ParameterCount(cell, optionalTails: 0),
        };
        if (this[cell] is not { } race)
        {
            return result with
            {
                Status = CellStatus.Skipped,
                Cause = WhySkipped(cell) ?? new Cause("only the leading structures were taken to this many components"),
            };
        }

        if (race.IsPruned)
        {
            return result with
            {
                Status = CellStatus.Skipped,
                Cause = new("it was pruned, as too far behind to matter"),
                IsPruned = true,
            };
        }

        var collapse = Cause.Of(race.CommonestFailure, cell.Structure.LeastRows(Data.Columns));
        return result with { Status = CellStatus.Degenerate, Cause = collapse, Starts = race.Starts };
    }

    /// <param name="inner">
    /// A nested model with a better fit. That is a fit of this one too, which with more parameters cannot win.
    /// </param>
    private CellResult Fitted(Cell cell, CellRace race, CellRace? inner)
    {
        var fit = race.Best!;
        var held = inner?.Best!.Objective > fit.Objective + (TolerancesApart * race.Leaders[0].Spec.Tolerance);
        if (inner?.Best is { } better)
        {
            fit = held ? better : fit with { Objective = better.Objective };
        }

        return new CellResult
        {
            Cell = cell,
            Transform = Data.Transformation.Kind,
            Status = CellStatus.Fitted,
            LogLikelihood = fit.LogLikelihood(Price(cell)) + Data.LogLikelihoodShift,
            ParameterCount = ParameterCount(cell, fit.OptionalTails),
            Bic = Score(Criterion.Bic, cell, fit, 1),
            Score = Assessed(race) ?? Score(Options.Criterion, cell, fit, 1),
            Iterations = held ? 0 : fit.Iterations,
            Converged = !held && fit.Outcome == Outcome.Converged,
            IsPruned = race.IsPruned,
            Starts = race.Starts,
            Agreed = held ? 0 : race.Agreed,
            HeldAt = held ? ListedAs(inner!) : null,
        };
    }

    private Cause? WhySkipped(Cell cell)
    {
        const string ForLabels = "one cluster for each label";
        const string OtherFamily = "the contaminated family";
        var known = Data.Source.Supervision;
        if (cell.Clusters < Data.Classes)
        {
            return new Cause($"the labels name {Data.Classes} clusters", ForLabels);
        }

        if (cell.Clusters > Data.Classes && known?.Labelled == Data.Rows)
        {
            return new Cause("the labels leave no row for a further cluster", ForLabels);
        }

        if (
            (known?.HasOutliers == true && !cell.Rules.TakesKnownOutliers)
            || (known?.HasGoodRows == true && !cell.Rules.TakesKnownGoodRows)
        )
        {
            return new Cause("the family cannot hold rows to be good or bad", OtherFamily);
        }

        if (Data.Source.Types.Count > Data.Source.Columns.Count && cell.Rules.HasUniformRows)
        {
            return new Cause("the family cannot model categories or angles", OtherFamily);
        }

        if (Data.Idle is { Columns.Numeric.Length: > 0 } && !cell.Rules.IsPlain)
        {
            return new Cause("the family's tails would widen the idle columns too", "--no-share-idle");
        }

        if (Data.Subspace is not null && !cell.Rules.IsPlain)
        {
            return new Cause("the family's tails would reach out of the subspace", "--subspace 0");
        }

        if (Data.Columns == 0 && !cell.Rules.IsPlain)
        {
            return new Cause("the family's tails need a numeric column", "the normal family");
        }

        if (Data.Source.IncompleteRows > 0 && cell.Rules.HasUniformRows)
        {
            return new Cause("the family cannot model missing values", OtherFamily);
        }

        if (_givenClusters is { } given && given != cell.Clusters)
        {
            var clusters = Wording.Count(given, "cluster");
            return new Cause($"the starting partition has {clusters}", clusters);
        }

        if (!Data.HasRowsFor(cell.Canonical))
        {
            var needed = Data.RowsNeeded(cell.Canonical);
            return new Cause($"it needs at least {needed} rows, and there are {Data.RowsFor(cell)}", LacksRows: true);
        }

        var mostParameters = ParameterCount(cell, optionalTails: cell.Clusters);
        return Options.Criterion.IsDefined(mostParameters, Data.Source.Mass)
            ? null
            : new(
                $"{Options.Criterion.Label} needs more rows than its {mostParameters} parameters + 1",
                LacksRows: true
            );
    }

    private double Score(Criterion criterion, Cell cell, FitResult fit, double scale)
    {
        var logLikelihood = (fit.LogLikelihood(Price(cell)) * scale) + Data.LogLikelihoodShift;
        return criterion.Score(
            logLikelihood,
            fit.Entropy * scale,
            ParameterCount(cell, fit.OptionalTails),
            Data.Source.Mass
        );
    }

    private int ParameterCount(Cell cell, int optionalTails) =>
        cell.ParameterCount(Data, _settings, optionalTails) + Data.Transformation.ParameterCount;
}

using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Quick searches of a few models, which find the far rows, the idle columns and the transformations that are worth a
/// whole grid.
/// </summary>
internal sealed class PilotSearch(WorkingData whole, SearchOptions options, Rounds rounds)
{
    /// <summary>Of the progress bar that is left, for each pilot.</summary>
    private const double BarShare = 0.04;

    /// <summary>
    /// A whole grid seldom gains this much more BIC on its pilot under one transformation than under another.
    /// </summary>
    private const double PilotMargin = 50;

    /// <summary>Cheap structures, from rigid to free, whose fits do not depend on the columns' units.</summary>
    public static readonly Structure[] Structures = [Structure.VVI, Structure.EEE, Structure.VEE, Structure.VVV];

    /// <summary>Of the sample that stands for a long table; 0 for a short one.</summary>
    private readonly int _sampleRows = new Sampling(whole, options).PilotRows;

    /// <summary>The grids that only the outlier score needs.</summary>
    private readonly Dictionary<DataView, Grid> _forScores = [];

    /// <summary>
    /// A small grid for each transformation, all on the same rows, the best first. Empty if none has a sound fit.
    /// </summary>
    public async Task<IReadOnlyList<Grid>> RunAsync()
    {
        var far = options.Outliers == OutlierRule.Calibrated ? new FarRows(whole.Source) : null;
        var beyondGaps = far is null ? [] : await rounds.ComputeAsync(far.BeyondGaps);
        var idle = new IdleColumns(whole.Source, options, isSampled: _sampleRows > 0);
        IReadOnlyList<Grid> pilots = [];
        foreach (var guess in await rounds.ComputeAsync(idle.FirstGuesses))
        {
            pilots = Better(pilots, await PilotsAsync(beyondGaps, guess));
        }

        if (far is not null && pilots is [var first, ..])
        {
            var found = await rounds.ComputeAsync(() =>
                far.From(
                    first.MixtureOf(first.Leader!),
                    first.Leader!.Cell,
                    first.Data,
                    beyondGaps,
                    rounds.Cancellation
                )
            );
            pilots = found.SequenceEqual(beyondGaps) ? pilots : await PilotsAsync(found, first.Data.View.Idle);
        }

        var sharing = await SharingIdleAsync(pilots, idle);
        return sharing == pilots || await HoldsBeyondRangeAsync(sharing[0], pilots[0]) ? sharing : pilots;
    }

    /// <summary>The views whose pilots are near the best, in the order of their kinds.</summary>
    public static List<DataView> Contenders(IReadOnlyList<Grid> pilots)
    {
        if (pilots is not [var best, ..])
        {
            return [DataView.Whole];
        }

        return
        [
            .. pilots
                .Where(pilot => pilot.BestScore <= best.BestScore + PilotMargin)
                .Select(pilot => new DataView(
                    pilot.Data.View.Transformation,
                    pilot.Data.View.SetAside,
                    idle: pilot.Data.View.Idle,
                    directions: pilot.Data.View.Directions
                ))
                .OrderBy(view => view.Transformation.Kind),
        ];
    }

    /// <summary>
    /// The grids of the outlier score. A curve hides how far a large value is, and the plain scale hides how far a
    /// small one is. So both have a say, for counts and ratings too.
    /// </summary>
    public async Task<List<Grid>> ForScoresAsync(Grid grid, IReadOnlyList<Grid> pilots)
    {
        var (view, piles) = (grid.Data.View, whole.Source.MaskedPiles);
        if (piles is null && pilots.Count == 0)
        {
            return [grid];
        }

        // A value off a pile may be the strange one, so the score has models of its own that see the piles.
        async Task<Grid> OwnAsync(Transformation curve, bool isUnscaled)
        {
            var own = ViewOf(curve, view.SetAside, view.Idle, isUntidy: piles is not null, isUnscaled);
            return _forScores.GetValueOrDefault(own) ?? (_forScores[own] = await SearchAsync(own, [.. options.Range]));
        }

        var curved = piles is null ? grid : await OwnAsync(view.Transformation.Sparing(piles), isUnscaled: false);
        if (curved.Data.Transformation.ChangesNothing)
        {
            return [curved];
        }

        var hasScales = whole.Source.Scales.Count > 0;
        return piles is null && !hasScales
            ? [curved, .. pilots.Where(pilot => pilot.Data.Transformation.ChangesNothing).Take(1)]
            : [curved, await OwnAsync(Transformation.None, isUnscaled: hasScales)];
    }

    private static List<Grid> BestFirst(IEnumerable<Grid> grids) =>
        [.. grids.Where(grid => grid.Leader is not null).OrderBy(grid => grid.BestScore)];

    private static IReadOnlyList<Grid> Better(IReadOnlyList<Grid> earlier, IReadOnlyList<Grid> later) =>
        later is [var rival, ..] && !(earlier is [var best, ..] && best.BestScore <= rival.BestScore) ? later : earlier;

    /// <summary>The pilots with the idle columns that pay best.</summary>
    /// <remarks>
    /// Without the idle columns more components pay, and those may show further columns to matter. So it goes on while
    /// BIC falls.
    /// </remarks>
    private async Task<IReadOnlyList<Grid>> SharingIdleAsync(IReadOnlyList<Grid> pilots, IdleColumns idle)
    {
        while (pilots is [var best, ..])
        {
            var found = await rounds.ComputeAsync(() => idle.From(best, rounds.Cancellation));
            if (found.SequenceEqual(best.Data.View.Idle))
            {
                break;
            }

            pilots = Better(pilots, await PilotsAsync(best.Data.View.SetAside, found));
            if (pilots[0] == best)
            {
                break;
            }
        }

        return pilots;
    }

    /// <summary>
    /// A pilot's few components may all go to one column, as in a lattice of many clusters, so that another only seems
    /// idle. Where a search from above can tell, it must agree.
    /// </summary>
    private async Task<bool> HoldsBeyondRangeAsync(Grid sharing, Grid plain)
    {
        if (!options.Widens || plain.Data.View.Idle.Length > 0 || Descent.Judges(plain.Data) is [])
        {
            return true;
        }

        var withoutThem = await SearchAsync(sharing.Data.View, OpenRange.Instance);
        var withThem = await SearchAsync(plain.Data.View, OpenRange.Instance);
        return withoutThem.BestScore <= withThem.BestScore;
    }

    private async Task<IReadOnlyList<Grid>> PilotsAsync(int[] setAside, int[] idle)
    {
        if (options.Transform == Transform.None)
        {
            return BestFirst([await SearchAsync(Transformation.None, setAside, idle)]);
        }

        var powers = await rounds.ComputeAsync(() =>
            new Powers(new DataView(Transformation.None, setAside, _sampleRows).RowsOf(whole))
        );
        var logarithms = powers.Logarithms();
        var grids = new List<Grid> { await SearchAsync(logarithms, setAside, idle) };
        if (options.Transform == Transform.Log)
        {
            return BestFirst(grids);
        }

        if (logarithms != Transformation.None)
        {
            grids.Insert(0, await SearchAsync(Transformation.None, setAside, idle));
        }

        if (BestFirst(grids) is not [var best, ..])
        {
            return [];
        }

        var own = await rounds.ComputeAsync(() => powers.Within(best.MixtureOf(best.Leader!)));
        if (options.Transform == Transform.Power)
        {
            return BestFirst([await SearchAsync(own, setAside, idle)]);
        }

        if (!grids.Exists(grid => grid.Data.View.Transformation.Columns.SequenceEqual(own.Columns)))
        {
            grids.Add(await SearchAsync(own, setAside, idle));
        }

        return BestFirst(grids);
    }

    private Task<Grid> SearchAsync(Transformation transformation, int[] setAside, int[] idle) =>
        SearchAsync(ViewOf(transformation, setAside, idle), [.. options.Range]);

    private DataView ViewOf(
        Transformation transformation,
        int[] setAside,
        int[] idle,
        bool isUntidy = false,
        bool isUnscaled = false
    ) =>
        new(
            transformation,
            setAside,
            _sampleRows,
            isUntidy,
            idle,
            options.Reduces(whole.Source) ? options.Subspace : 0,
            isUnscaled
        );

    private async Task<Grid> SearchAsync(DataView view, IReadOnlyList<int> clusters)
    {
        var data = await rounds.ComputeAsync(() => whole.Views.Get(view));

        // Plain normals are quickest, but cannot hold a row to be bad.
        var families = data.Source.Supervision?.HasOutliers == true ? options.Families : [Family.Normal];
        var quick = options with
        {
            Families = families,
            Structures = Structures,
            Criterion = Criterion.Bic,
            Effort = Effort.Quick,
            Starts = null,
            Clusters = clusters,
            Tolerance = Math.Max(options.Tolerance, Sampling.RacingTolerance),
            WinningComponents = null,
            WinningStructures = null,
            WinningFamilies = null,
            Merge = Merge.None,
        };
        rounds.Meter.Allot(BarShare);

        // On the same rows, the whole grid begins with the very fits of its pilot.
        rounds.KeepsResults = _sampleRows == 0 && !view.IsUntidy && !view.IsUnscaled;
        var grid = await Planner.SearchAsync(data, quick.For(data.Columns), rounds);
        rounds.KeepsResults = false;
        return grid;
    }
}

using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Outliers;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Quick searches of a few models, which find the far rows and the transformations that are worth a whole grid.
/// </summary>
internal sealed class Scouts(WorkingData whole, SearchOptions options, Rounds rounds)
{
    /// <summary>
    /// Far rows hide each other, so those that are left show once the worst are gone. Further turns only peel a heavy
    /// tail.
    /// </summary>
    private const int MostTurns = 2;

    /// <summary>Of the progress bar that is left, for each scout.</summary>
    private const double BarShare = 0.04;

    /// <summary>A scout's score need only be right to well within its margin.</summary>
    private const double Tolerance = 0.05;

    /// <summary>Cheap structures, from rigid to free, whose fits do not depend on the columns' units.</summary>
    public static readonly Structure[] Structures = [Structure.VVI, Structure.EEE, Structure.VEE, Structure.VVV];

    /// <summary>Of the sample that stands for a long table; 0 for a short one.</summary>
    private readonly int _sampleRows =
        whole.Source.SampleSize(GridPlan.SampleRows(options, whole.Columns)) is var size
        && whole.Rows > 2L * size
        && whole.Source.Partition is null
            ? size
            : 0;

    /// <summary>
    /// A small grid for each transformation, all on the same rows, the best first. Empty if none has a sound fit.
    /// </summary>
    public async Task<IReadOnlyList<Grid>> RunAsync()
    {
        if (options.Outliers != OutlierRule.Calibrated)
        {
            return await ScoutAsync([]);
        }

        var far = new FarRows(whole.Source);
        var beyondGaps = await rounds.ComputeAsync(far.BeyondGaps);
        var setAside = beyondGaps;
        var scouts = await ScoutAsync(setAside);
        for (var turn = 0; turn < (_sampleRows > 0 ? 1 : MostTurns) && scouts is [var best, ..]; turn++)
        {
            var found = await rounds.ComputeAsync(() =>
                far.From(best.MixtureOf(best.Leader!), best.Leader!.Cell, best.Data, beyondGaps, rounds.Cancellation)
            );
            if (found.SequenceEqual(setAside))
            {
                break;
            }

            setAside = found;
            scouts = await ScoutAsync(setAside);
        }

        return scouts;
    }

    /// <summary>A small grid on the data with their piles.</summary>
    public Task<Grid> UntidyAsync(Transformation transformation, int[] setAside) =>
        SearchAsync(transformation, setAside, isUntidy: true);

    private static List<Grid> BestFirst(IEnumerable<Grid> grids) =>
        [.. grids.Where(grid => grid.Leader is not null).OrderBy(grid => grid.Score(grid.Leader!, grid.Data.Rows))];

    private async Task<IReadOnlyList<Grid>> ScoutAsync(int[] setAside)
    {
        if (options.Transform == Transform.None)
        {
            return BestFirst([await SearchAsync(Transformation.None, setAside)]);
        }

        var powers = await rounds.ComputeAsync(() =>
            new Powers(new DataView(Transformation.None, setAside, _sampleRows).RowsOf(whole.Source))
        );
        var logarithms = powers.Logarithms();
        var grids = new List<Grid> { await SearchAsync(logarithms, setAside) };
        if (options.Transform == Transform.Log)
        {
            return BestFirst(grids);
        }

        if (logarithms != Transformation.None)
        {
            grids.Insert(0, await SearchAsync(Transformation.None, setAside));
        }

        if (BestFirst(grids) is not [var best, ..])
        {
            return [];
        }

        var own = await rounds.ComputeAsync(() => powers.Within(best.MixtureOf(best.Leader!)));
        if (options.Transform == Transform.Power)
        {
            return BestFirst([await SearchAsync(own, setAside)]);
        }

        if (!grids.Exists(grid => grid.Data.Transformation.Columns.SequenceEqual(own.Columns)))
        {
            grids.Add(await SearchAsync(own, setAside));
        }

        return BestFirst(grids);
    }

    private async Task<Grid> SearchAsync(Transformation transformation, int[] setAside, bool isUntidy = false)
    {
        var view = new DataView(transformation, setAside, _sampleRows, isUntidy);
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
            Clusters = [.. options.Range],
            Tolerance = Math.Max(options.Tolerance, Tolerance),
            ChooseComponents = null,
            ChooseStructures = null,
            ChooseFamilies = null,
            Merge = Merge.None,
        };
        rounds.Meter.Allot(BarShare);
        return await GridPlan.For(data, quick.For(data.Columns), rounds).RunAsync();
    }
}

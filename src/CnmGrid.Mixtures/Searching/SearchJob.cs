using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// A search. It flows one way: the plan fills the grid, the winner is selected, and the result steps add to it.
/// </summary>
/// <param name="options">Suited to the data.</param>
internal sealed class SearchJob(WorkingData data, SearchOptions options) : Job(options)
{
    public override string DataHash => data.Source.Hash;

    public override int Rows => data.Rows;

    public override int Columns => data.Columns;

    public override long Fits => Options.SeededFits;

    public override IEnumerable<Cell> Cells => Options.Cells.Where(data.HasRowsFor);

    public override async Task<IJobResult> RunAsync(Rounds rounds)
    {
        // A bootstrap takes the second half of the progress bar.
        rounds.Meter.Scale = Options.Replicates > 0 ? 0.5 : 1;
        var grid = await new SearchPlan(data, Options, rounds).RunAsync();
        rounds.Meter.Scale = 1;

        var selection = await rounds.ComputeAsync(() => Selection.From(grid));
        var result = selection.Result;
        foreach (var step in ResultSteps.All)
        {
            result = await step.ApplyAsync(result, selection, rounds);
        }

        return result;
    }

    public override Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation) =>
        ((ISearchItem)item).Begin(data, Settings, cancellation);

    /// <summary>A row of its own takes its values, a weight and an index.</summary>
    public override long Bytes(IWorkItem item) =>
        base.Bytes(item) + (long)(sizeof(double) * (Columns + 2.0) * ((ISearchItem)item).OwnRows(data.Source));

    public override int RowsOf(IWorkItem item) => item is FitSpec spec ? spec.Rows : Rows;

    public override double? LogLikelihoodOf(IWorkItem item, WorkResult result)
    {
        // Without its estimate, the tails that a fit paid for cannot be counted.
        var price = item.Cell.Rules.OptionalTails?.Price(Options.Criterion, data.Source.Mass, Settings) ?? 0;
        return result is FitResult { IsDegenerate: false } fit && (price == 0 || fit.Estimate is not null)
            ? fit.LogLikelihood(price) + (data.LogLikelihoodShift * RowsOf(item) / Rows)
            : null;
    }
}

using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// A search. It flows one way: the plan fills the grid, the winner is selected, and the result steps add to it.
/// </summary>
/// <param name="options">Suited to the data.</param>
internal sealed class SearchJob(WorkingData data, SearchOptions options) : Job(options)
{
    /// <summary>
    /// The first release summed rows with gaps in another order, so its fits of such data have other last digits.
    /// And release 2 lacks the starts of an analysis, so its silos must decline that work.
    /// </summary>
    public override string DataHash =>
        data.Source.Hash
        + (data.Source.IncompleteRows > 0 ? ", loose gaps" : "")
        + (Options.IsSteady ? ", shuffled rows, steady starts, and a bar that passes over categories" : "")
        + data.Source.Recorded.SampleOf?.Hash;

    public override int Rows => data.Rows;

    public override int Columns => data.Source.Types.Count;

    public override long Fits => Options.SeededFits;

    public override IEnumerable<Cell> Cells => Options.Cells.Where(data.HasRowsFor);

    public override async Task<IJobResult> RunAsync(Rounds rounds)
    {
        var searched = await Planner.RunAsync(data, Options, rounds);
        var selection = await rounds.ComputeAsync(() => Selection.From(data, Options, searched, rounds.Cancellation));
        var best = selection.Result.Best;

        // So far the leader was that of the latest grid, whether or not it could be chosen.
        rounds.Meter.Lead(best.Cell, best.Score!.Value);
        return await ResultSteps.RunAsync(selection, rounds);
    }

    public override Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation) =>
        item is Repeat repeat
            ? repeat.Begin(data, Settings, cancellation)
            : ((ISearchItem)item).Begin(ViewOf(item), Settings, cancellation);

    /// <summary>A row of its own takes its values, a weight and an index.</summary>
    public override long Bytes(IWorkItem item)
    {
        var (cell, rows) = item is ISearchItem own
            ? (own.Cell, own.OwnRows(data.Source))
            : (Options.Cells.Last(), 2.0 * RowsOf(item));
        return EcmState.Bytes(cell, data.Columns, data.Features.Features)
            + (long)(sizeof(double) * (Columns + 2.0) * rows);
    }

    public override int RowsOf(IWorkItem item) =>
        item switch
        {
            FitSpec spec => spec.Rows,
            Repeat => Repeat.RowsOf(data),
            _ => Rows,
        };

    public override double? LogLikelihoodOf(IWorkItem item, WorkResult result)
    {
        if (result is not FitResult fit)
        {
            return null;
        }

        var fitted = ViewOf(item);

        // Without its estimate, the tails that a fit paid for cannot be counted.
        var price = ((IModelItem)item).Cell.Rules.OptionalTails?.Price(Options.Criterion, fitted.Source.Mass, Settings)
            ?? 0;
        return !fit.IsDegenerate && (price == 0 || fit.Estimate is not null)
            ? fit.LogLikelihood(price) + (fitted.LogLikelihoodShift * Math.Min(RowsOf(item), fitted.Rows) / fitted.Rows)
            : null;
    }

    public override (Cell Cell, double Score)? GlimpseOf(IWorkItem item, WorkResult result)
    {
        if (
            Options.Criterion.NeedsLabels
            || item is not FitSpec { Cell: var cell }
            || LogLikelihoodOf(item, result) is not { } logLikelihood
        )
        {
            return null;
        }

        var scale = (double)Rows / RowsOf(item);
        var entropy = ((FitResult)result).Entropy;
        return (
            cell,
            Options.Criterion.Score(
                scale * logLikelihood,
                scale * entropy,
                cell.ParameterCount(ViewOf(item), Settings),
                data.Source.Mass
            )
        );
    }

    private WorkingData ViewOf(IWorkItem item) => data.Views.Get(((ISearchItem)item).Spec.View);
}

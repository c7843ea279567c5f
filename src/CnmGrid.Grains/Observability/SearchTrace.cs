using System.Diagnostics;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Grains.Observability;

/// <summary>One run's spans: the search, a span per cell, and under those the fits.</summary>
/// <remarks>
/// So that a huge search stays readable, only a cell's first fits get spans. The cell's own span counts them all.
/// </remarks>
internal sealed class SearchTrace(Activity? search, int cellCount) : IDisposable
{
    /// <summary>Enough for all the fits of a cell in a default search.</summary>
    private const int MostFitSpansPerCell = 200;

    public const int MostFitSpans = 20_000;

    private readonly Dictionary<Cell, (Activity? Span, int Fits)> _cells = [];

    private int _others;

    /// <summary>The parent for an item's span, or null if it is to have none.</summary>
    public string? NextFit(IWorkItem item)
    {
        if (search is not { Recorded: true })
        {
            return null;
        }

        if (item is not IModelItem { Cell: var cell })
        {
            return ++_others <= MostFitSpans ? search.Id : null;
        }

        var (span, fits) = _cells.TryGetValue(cell, out var known)
            ? known
            : (Tracing.Start("cell", search.Id)?.SetCell(cell), 0);
        _cells[cell] = (span, ++fits);
        return fits <= Math.Min(MostFitSpansPerCell, MostFitSpans / cellCount) ? span?.Id : null;
    }

    public void Describe(IJobResult result)
    {
        if (result.Winner is { } best)
        {
            search
                ?.SetCell(best.Cell)
                .SetTag("cnmgrid.bic", best.Bic)
                .SetTag("cnmgrid.log_likelihood", best.LogLikelihood);
        }

        foreach (var cell in result.Cells.DistinctBy(cell => cell.Cell.Canonical))
        {
            _cells
                .GetValueOrDefault(cell.Cell.Canonical)
                .Span?.SetTag("cnmgrid.outcome", Names.Of(cell.Status))
                .SetTag("cnmgrid.log_likelihood", cell.LogLikelihood)
                .SetTag("cnmgrid.bic", cell.Bic)
                .SetTag("cnmgrid.reason", cell.Reason);
        }
    }

    public void Dispose()
    {
        var ambient = Activity.Current;
        foreach (var (span, fits) in _cells.Values)
        {
            span?.SetTag("cnmgrid.fits", fits).Dispose();
        }

        Activity.Current = ambient;
    }
}

using System.Diagnostics;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Grains.Observability;

/// <summary>
/// The source of the search, cell and fit spans. Contexts travel in the grains' own messages, so Orleans adds no spans.
/// </summary>
internal static class Tracing
{
    public const string Name = "CnmGrid";

    public static ActivitySource Source { get; } = new(Name);

    /// <summary>Starts a span under a W3C traceparent, or as a root, and leaves the ambient span as it was.</summary>
    public static Activity? Start(string name, string? parent)
    {
        if (!Source.HasListeners())
        {
            return null;
        }

        var ambient = Activity.Current;
        Activity.Current = null;
        ActivityContext.TryParse(parent, null, isRemote: true, out var context);
        var span = Source.StartActivity(name, ActivityKind.Internal, context);
        Activity.Current = ambient;
        return span;
    }

    public static Activity SetCell(this Activity span, Cell cell) =>
        span.SetTag("cnmgrid.family", Names.Of(cell.Family))
            .SetTag("cnmgrid.structure", Names.Of(cell.Structure))
            .SetTag("cnmgrid.clusters", cell.Clusters);
}

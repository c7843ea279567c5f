namespace CnmGrid.Grains.Work;

/// <summary>
/// Begins a work item, and gives the function that advances it. Fault tests and the scaling benchmark put another in
/// its place.
/// </summary>
internal sealed record WorkEngine(Func<Job, IWorkItem, CancellationToken, Func<WorkResult?>> Begin)
{
    public static WorkEngine Real { get; } = new((job, item, cancellation) => job.Begin(item, cancellation));
}

using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Grains.Work;

/// <summary>Begins a fit, and gives the function that advances it. Fault tests and the scaling benchmark put another in its place.</summary>
internal sealed record FitEngine(Func<WorkingData, FitSettings, FitSpec, CancellationToken, Func<FitResult?>> Begin)
{
    public static FitEngine Real { get; } = new(Fit.Begin);
}

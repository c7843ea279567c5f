using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Mixtures;

/// <summary>How one row fits one component.</summary>
/// <param name="SquaredDistance">δ, over the columns that the row has.</param>
/// <param name="LogTerm">
/// The logarithm of the component's term in the density; −∞ if the row's label rules it out.
/// </param>
internal readonly record struct ComponentFit(double SquaredDistance, double LogTerm)
{
    /// <summary>Each component's probability, given that the row belongs to one of them.</summary>
    public static double[] Probabilities(ComponentFit[] fits)
    {
        var peak = fits.Max(fit => fit.LogTerm);
        var odds = Array.ConvertAll(fits, fit =>
            fit.LogTerm == double.NegativeInfinity ? 0 : PortableMath.Exp(fit.LogTerm - peak)
        );
        var total = odds.Sum();
        return Array.ConvertAll(odds, each => each / total);
    }
}

namespace CnmGrid.Mixtures.Densities;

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
        var peak = double.NegativeInfinity;
        foreach (var fit in fits)
        {
            peak = Math.Max(peak, fit.LogTerm);
        }

        var odds = new double[fits.Length];
        var total = 0.0;
        for (var g = 0; g < odds.Length; g++)
        {
            total += odds[g] =
                fits[g].LogTerm == double.NegativeInfinity ? 0 : PortableMath.Exp(fits[g].LogTerm - peak);
        }

        for (var g = 0; g < odds.Length; g++)
        {
            odds[g] /= total;
        }

        return odds;
    }
}

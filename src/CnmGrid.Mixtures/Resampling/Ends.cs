namespace CnmGrid.Mixtures.Resampling;

/// <summary>The two ends of a 95% interval.</summary>
internal sealed record Ends(double Lower, double Upper)
{
    /// <summary>The quantile at which a 95% interval begins.</summary>
    public const double LowerEnd = 0.025;

    /// <summary>The quantile at which it ends.</summary>
    public const double UpperEnd = 0.975;

    public static Ends Of(List<double> values) => new(Quantile(values, LowerEnd), Quantile(values, UpperEnd));

    /// <summary>
    /// The k-th of n ordered values stands at k / (n + 1), which keeps the interval's coverage for few replicates.
    /// </summary>
    public static double Quantile(List<double> values, double share)
    {
        values.Sort();
        var place = Math.Clamp((share * (values.Count + 1)) - 1, 0, values.Count - 1);
        return values[(int)place] + ((place - (int)place) * (values[(int)Math.Ceiling(place)] - values[(int)place]));
    }
}

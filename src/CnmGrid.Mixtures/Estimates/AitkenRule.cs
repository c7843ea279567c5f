namespace CnmGrid.Mixtures.Estimates;

/// <summary>
/// Judges from consecutive plain steps whether the log-likelihood is within the tolerance of its limit.
/// </summary>
/// <remarks>
/// Beside a saddle the gains are tiny but growing, so the rule counts only while its rate is below 1, and twice in a
/// row.
/// </remarks>
internal struct AitkenRule(double tolerance)
{
    private double _lastGain = double.NaN;
    private int _passes;

    public readonly bool Converged => _passes >= 2;

    /// <summary>Whether the last step could be judged, and was found wanting.</summary>
    public bool Failed { get; private set; }

    public void Observe(double gain, double logLikelihood)
    {
        var rate = gain / _lastGain;
        var settled = gain <= RoundingError(logLikelihood) || (rate is > 0 and < 1 && gain / (1 - rate) < tolerance);
        Failed = !settled && !double.IsNaN(_lastGain);
        _passes = settled ? _passes + 1 : 0;
        _lastGain = gain;
    }

    /// <summary>The rounding error of a log-likelihood.</summary>
    public static double RoundingError(double logLikelihood) => 1e-13 * (Math.Abs(logLikelihood) + 100);
}

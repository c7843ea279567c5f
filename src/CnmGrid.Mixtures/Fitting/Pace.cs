namespace CnmGrid.Mixtures.Fitting;

/// <summary>Decides when a fit should give up, from how fast it has lately been climbing.</summary>
internal sealed class Pace
{
    /// <summary>The pace is the gain over this many steps, since single extrapolated steps vary widely.</summary>
    private const int Window = 4;

    /// <summary>
    /// Gains shrink as a fit goes on, so this many more windows at the present pace is a generous forecast.
    /// </summary>
    private const int WindowsAhead = 3;

    /// <summary>
    /// A slow fit may be leaving a saddle. It is allowed this many times its pace on top of the forecast.
    /// </summary>
    private const double SaddleFactor = 100;

    /// <summary>
    /// The limit on that allowance, in log-likelihood, which keeps fits that are far behind from running on.
    /// </summary>
    private const double MostSaddleAllowance = 0.3;

    private readonly double[] _recent = new double[Window];
    private int _steps;
    private double _gain;

    public void Observe(double logLikelihood)
    {
        var slot = _steps++ % Window;
        _gain = logLikelihood - _recent[slot];
        _recent[slot] = logLikelihood;
    }

    public bool CannotReach(double objective, double target) =>
        _steps > Window
        && objective + (WindowsAhead * _gain) + Math.Min(MostSaddleAllowance, SaddleFactor * _gain) < target;
}

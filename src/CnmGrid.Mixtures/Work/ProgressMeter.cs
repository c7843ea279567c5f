namespace CnmGrid.Mixtures.Work;

/// <summary>
/// Turns finished fits into reports of progress. A search cannot know its total, so each stage fills a set part of the
/// bar.
/// </summary>
internal sealed class ProgressMeter(IProgress<SearchProgress>? progress)
{
    private readonly Lock _gate = new();
    private SearchProgress _state = new();
    private (double From, double Length) _part = (0, 1);
    private double _until;
    private double _perFit;

    /// <summary>How far the present part of the bar is filled.</summary>
    public double Reached => (_state.Fraction - _part.From) / _part.Length;

    /// <summary>Fits the stages to come into this share of what is left of the bar.</summary>
    public void Allot(double share) =>
        _part = (_state.Fraction, Math.Max(share * (1 - _state.Fraction), double.Epsilon));

    /// <summary>The next round takes the bar up to <paramref name="until"/>.</summary>
    public void Begin(string stage, double until)
    {
        _state = _state with { Stage = stage };
        _until = _part.From + (until * _part.Length);
    }

    public void Expect(int fits) => _perFit = Math.Max(0, _until - _state.Fraction) / Math.Max(fits, 1);

    public void FitFinished()
    {
        lock (_gate)
        {
            _state = _state with { Fraction = Math.Min(1, _state.Fraction + _perFit), FitsDone = _state.FitsDone + 1 };
            progress?.Report(_state);
        }
    }

    public void Lead(Cell leader, double score) =>
        progress?.Report(_state = _state with { Leader = leader, Score = score });
}

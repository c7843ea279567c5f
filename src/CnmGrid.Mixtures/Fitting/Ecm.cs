namespace CnmGrid.Mixtures.Fitting;

/// <summary>
/// The one fitting loop, for every family and structure. It allocates nothing after its first iterations.
/// </summary>
/// <remarks>
/// Each iteration takes an M-step from some moments and one pass over the rows, and is kept only if the likelihood does
/// not fall. The moments are the last pass's, or an extrapolation of the last few.
/// </remarks>
internal sealed class Ecm
{
    /// <summary>
    /// The guard's tests on the covariances cost a factorisation, so they run once in this many iterations.
    /// </summary>
    private const int InspectionInterval = 8;

    /// <summary>
    /// After this many steps in a row that gain less than the tolerance, plain steps test whether the fit has ended.
    /// </summary>
    private const int SlowStepsBeforeTest = 2;

    /// <summary>
    /// If that test fails, the next one waits for this many slow steps more, since plain steps gain little on a ridge.
    /// </summary>
    private const int FurtherSlowStepsAfterTest = 4;

    private readonly FamilySteps _steps;
    private readonly EcmState _state;
    private readonly Guard _guard;
    private readonly int _maxIterations;
    private AitkenRule _rule;
    private bool _confirming;
    private int _slowStepsLeft = SlowStepsBeforeTest;

    public Ecm(Cell cell, WorkingData data, RowPass pass, SearchOptions settings, double tolerance)
    {
        var family = cell.Rules;
        _steps = family.CreateSteps(cell, data, settings);
        _state = new EcmState(
            cell,
            data.Features,
            pass,
            _steps.Posterior,
            tail => family.Bound(tail, settings),
            tolerance,
            settings.Factors
        );
        _state.Extrapolator = settings.Accelerate ? new Extrapolator(_state.Proposal, tails: !family.IsPlain) : null;
        _guard = new Guard(cell, data, pass.Rows.Size());
        _maxIterations = settings.MaxIterations;
        _rule = new AitkenRule(tolerance);
    }

    public Parameters Current => _state.Current;

    public double LogLikelihood => _state.LogLikelihood;

    /// <inheritdoc cref="EcmState.Iterations"/>
    public int Iterations => _state.Iterations;

    /// <summary>Takes the first M-step. Returns why it failed, or null.</summary>
    /// <param name="extras">The extra parameters of a parent that the fit carries on from.</param>
    public Outcome? Enter(Moments start, Parameters? parent, double[][]? extras = null)
    {
        if (parent is not null)
        {
            _state.Prime(parent);
        }

        if (_state.Maximise(start))
        {
            _steps.Enter(_state, extras);
            if (_state.Expect(double.NegativeInfinity))
            {
                return null;
            }
        }

        return _guard.HasEnoughRows(start) ? Outcome.Singular : Outcome.TooFewRows;
    }

    /// <summary>Runs one iteration. Returns how the fit ended, or null if it goes on.</summary>
    public Outcome? Step()
    {
        if (!_guard.HasEnoughRows(_state.Moments))
        {
            return Outcome.TooFewRows;
        }

        var before = LogLikelihood;
        var inspections = Iterations / InspectionInterval;
        var stepped = _steps.TryInstead(_state) || (!_confirming && TryExtrapolation()) || TakePlainStep();
        if (!stepped)
        {
            return Outcome.Singular;
        }

        WatchConvergence(before);
        if (_steps.TryAfter(_state, _rule.Converged))
        {
            _confirming = false;
            _rule = new AitkenRule(_state.Tolerance);
        }

        if (_rule.Converged)
        {
            return Inspect() ?? Outcome.Converged;
        }

        if (Iterations >= _maxIterations)
        {
            return Inspect() ?? Outcome.OutOfIterations;
        }

        return Iterations / InspectionInterval == inspections ? null : Inspect();
    }

    /// <summary>Why the current parameters are degenerate, or null.</summary>
    public Outcome? Inspect() =>
        _guard.HasEnoughRows(_state.Moments) ? _guard.Inspect(Current, _state.FoundGood) : Outcome.TooFewRows;

    /// <inheritdoc cref="EcmState.MeasureEntropy"/>
    public double MeasureEntropy() => _state.MeasureEntropy();

    /// <summary>
    /// Aitken's rule holds for plain steps only. Once extrapolation gains little, plain steps confirm the end or resume
    /// the climb.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private void WatchConvergence(double before)
    {
        var gain = LogLikelihood - before;
        if (_state.Extrapolator is null || _confirming)
        {
            _rule.Observe(gain, LogLikelihood);
            _confirming = !_rule.Failed;
            return;
        }

        _slowStepsLeft = gain < _state.Tolerance ? _slowStepsLeft - 1 : SlowStepsBeforeTest;
        if (_slowStepsLeft <= 0 || gain <= AitkenRule.RoundingError(before))
        {
            _confirming = true;
            _slowStepsLeft = SlowStepsBeforeTest + FurtherSlowStepsAfterTest;
            _rule = new AitkenRule(_state.Tolerance);
        }
    }

    private bool TryExtrapolation()
    {
        var proposal = _state.Proposal;
        if (_state.Extrapolator is not { } extrapolator || !extrapolator.Propose(proposal))
        {
            return false;
        }

        if (_guard.HasEnoughRows(proposal) && _state.Maximise(proposal) && _state.Expect(LogLikelihood))
        {
            return true;
        }

        extrapolator.Reject();
        return false;
    }

    private bool TakePlainStep()
    {
        _state.Proposal.Stack.CopyFrom(_state.Moments.Stack);
        return _state.Maximise(_state.Proposal) && _steps.EndPlainStep(_state);
    }
}

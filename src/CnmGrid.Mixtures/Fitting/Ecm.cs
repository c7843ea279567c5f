using System.Runtime.CompilerServices;
using CnmGrid.Mixtures.Covariances;
using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>The one fitting loop, for every family and structure. It allocates nothing after its first iterations.</summary>
/// <remarks>
/// Each iteration takes an M-step from some moments and one pass over the rows, and is kept only if the likelihood does not fall.
/// The moments are the last pass's, or an extrapolation of the last few.
/// </remarks>
internal sealed class Ecm
{
    private const int InspectionInterval = 8;

    private readonly FitSettings _settings;
    private readonly FamilyRules _family;
    private readonly RowPass _pass;
    private readonly Posterior _posterior;
    private readonly CovarianceStep _covariances;
    private readonly Guard _guard;
    private readonly Moments _proposal;
    private readonly double[] _good;
    private readonly bool _contaminated;
    private readonly double _tolerance;
    private readonly Extrapolator? _extrapolator;
    private readonly SecondCmStep? _secondStep;
    private Parameters _current,
        _trial;
    private Moments _moments,
        _trialMoments;
    private AitkenRule _rule;
    private bool _confirming;
    private int _slowSteps;
    private int _steps;

    public Ecm(Cell cell, WorkingData data, RowPass pass, FitSettings settings, double tolerance)
    {
        var (clusters, p, diagonal) = (cell.Clusters, data.Columns, cell.Structure.IsDiagonal);
        (_settings, _pass, _tolerance, _rule) = (settings, pass, tolerance, new AitkenRule(tolerance));
        _contaminated = cell.Family == Family.Contaminated;
        _family = FamilyRules.Of(cell.Family);
        _posterior = _family.CreatePosterior(clusters, data, settings);
        _covariances = CovarianceStep.For(cell.Structure, clusters, p);
        (_guard, _good) = (new Guard(cell, data, pass.Rows.Size()), new double[clusters]);
        (_current, _trial) = (new(clusters, p, diagonal), new(clusters, p, diagonal));
        (_moments, _trialMoments, _proposal) = (
            new(clusters, p, diagonal),
            new(clusters, p, diagonal),
            new(clusters, p, diagonal)
        );
        _extrapolator = settings.Accelerate ? new Extrapolator(_proposal, tails: cell.Family != Family.Normal) : null;
        _secondStep =
            _contaminated && !settings.Accelerate && settings.Eta is null
                ? new SecondCmStep(clusters, p, diagonal)
                : null;
    }

    public Parameters Current => _current;

    public double LogLikelihood => _moments.LogLikelihood;

    /// <summary>Passes over the rows so far, those that were not kept included.</summary>
    public int Iterations { get; private set; }

    /// <summary>Whether some row lies so far out that, weighed by the present η, it has wrecked these moments.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool MustLeap(Parameters parameters, Moments moments, FitSettings settings)
    {
        for (var g = 0; g < parameters.Clusters; g++)
        {
            if (
                parameters.Inflations[g] > 1
                && settings.BoundEta(moments.Stack[g, Moments.Inflation]) > 20 * parameters.Inflations[g]
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes the first M-step. Returns why it failed, or null.</summary>
    /// <param name="boxes">For the normal-uniform family: null to draw them around the clusters.</param>
    public Outcome? Enter(Moments start, Parameters? parent, double[][]? boxes = null)
    {
        if (parent is not null)
        {
            _covariances.Prime(parent);
        }

        var sound = Maximise(start);
        _trial.Boxes = sound && _family is NormalUniformRules ? boxes ?? BoxStep.Around(_trial, _pass) : null;
        if (!sound || !Expect(double.NegativeInfinity))
        {
            return _guard.HasEnoughRows(start) ? Outcome.Singular : Outcome.TooFewRows;
        }

        return null;
    }

    /// <summary>Runs one iteration. Returns how the fit ended, or null if it goes on.</summary>
    [MethodImpl(Jit.Hot)]
    public Outcome? Step()
    {
        if (!_guard.HasEnoughRows(_moments))
        {
            return Outcome.TooFewRows;
        }

        var (before, inspected) = (LogLikelihood, Iterations / InspectionInterval);
        if (!TryTailsAlone() && (_confirming || !TryExtrapolation()) && !TakePlainStep())
        {
            return Outcome.Singular;
        }

        // Aitken's rule holds for plain steps only. Once extrapolation gains little, plain steps confirm the end or resume the climb.
        var gain = LogLikelihood - before;
        if (_extrapolator is null || _confirming)
        {
            _rule.Observe(gain, LogLikelihood);
            _confirming = !_rule.Failed;
        }
        else if ((_slowSteps = gain < _tolerance ? _slowSteps + 1 : 0) >= 2 || gain <= AitkenRule.Noise(before))
        {
            (_confirming, _slowSteps, _rule) = (true, -4, new AitkenRule(_tolerance));
        }

        // Moving the boxes is costly, so it is tried early on, and then whenever all else has settled.
        if (_current.Boxes is not null && (_rule.Converged || ++_steps is 2 or 5) && TryBoxes())
        {
            (_confirming, _rule) = (false, new AitkenRule(_tolerance));
        }

        var ended =
            _rule.Converged ? Outcome.Converged
            : Iterations >= _settings.MaxIterations ? Outcome.OutOfIterations
            : (Outcome?)null;
        return ended is not null || Iterations / InspectionInterval != inspected ? Inspect() ?? ended : null;
    }

    /// <summary>Why the current parameters are degenerate, or null.</summary>
    public Outcome? Inspect() => _guard.HasEnoughRows(_moments) ? _guard.Inspect(_current, _good) : Outcome.TooFewRows;

    /// <summary>−Σ ln z over each row's own cluster, at the current parameters.</summary>
    public double MeasureOverlap()
    {
        _posterior.MeasuresOverlap = true;
        _pass.Run(_current, _posterior, _trialMoments);
        _posterior.MeasuresOverlap = false;
        return _trialMoments.Overlap;
    }

    /// <summary>If η must leap, it moves first, by the second CM-step alone.</summary>
    private bool TryTailsAlone()
    {
        if (!_contaminated || !MustLeap(_current, _moments, _settings))
        {
            return false;
        }

        for (var g = 0; g < _current.Clusters; g++)
        {
            _trial.Inflations[g] = _moments.Stack[g, Moments.Inflation];
        }

        return TryWithSameNormals();
    }

    private bool TryBoxes()
    {
        var (posterior, ratios, moved) = ((UniformPosterior)_posterior, new double[_pass.Rows.Count], false);
        for (var g = 0; g < _current.Clusters; g++)
        {
            posterior.Probe = (g, ratios);
            MeasureOverlap();
            posterior.Probe = null;
            if (BoxStep.Improve(_current, g, _pass.Rows, ratios, 10 * _tolerance) is { } box)
            {
                _trial.Boxes = [.. _current.Boxes![..g], box, .. _current.Boxes[(g + 1)..]];
                _current.Inflations.CopyTo(_trial.Inflations, 0);
                moved |= TryWithSameNormals();
            }
        }

        return moved;
    }

    /// <summary>Tries the trial's η and boxes with everything else as it is.</summary>
    private bool TryWithSameNormals()
    {
        _current.Shares.CopyTo(_trial.Shares, 0);
        _current.GoodShares.CopyTo(_trial.GoodShares, 0);
        _trial.Means.CopyFrom(_current.Means);
        _trial.Covariances.CopyFrom(_current.Covariances);
        var moved = _trial.Factorise() && Expect(LogLikelihood, newCovariances: false);
        _extrapolator?.Reject();
        return moved;
    }

    private bool TryExtrapolation()
    {
        if (_extrapolator is null || !_extrapolator.Propose(_proposal))
        {
            return false;
        }

        if (_guard.HasEnoughRows(_proposal) && Maximise(_proposal) && Expect(LogLikelihood))
        {
            return true;
        }

        _extrapolator.Reject();
        return false;
    }

    /// <summary>
    /// The accelerated loop takes η from the same pass as everything else, which halves the work. Should that ever lower the
    /// likelihood, it takes the first CM-step alone, which cannot.
    /// </summary>
    private bool TakePlainStep()
    {
        _proposal.Stack.CopyFrom(_moments.Stack);
        if (!Maximise(_proposal))
        {
            return false;
        }

        // With α on its bound a normal-uniform M-step is not exact. One that would lower the likelihood is dropped, and the fit ends.
        if (_current.Boxes is not null)
        {
            Expect(LogLikelihood - AitkenRule.Noise(LogLikelihood));
            return true;
        }

        _secondStep?.Update(_pass, _current, _trial, _settings);
        if (!_contaminated || _secondStep is not null)
        {
            return Expect(double.NegativeInfinity);
        }

        if (Expect(LogLikelihood - AitkenRule.Noise(LogLikelihood)))
        {
            return true;
        }

        for (var g = 0; g < _current.Clusters; g++)
        {
            _proposal.Stack[g, Moments.Inflation] = _current.Inflations[g];
        }

        return Maximise(_proposal) && Expect(double.NegativeInfinity);
    }

    /// <summary>The M-step, into the trial parameters. False if they are singular.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Maximise(Moments moments)
    {
        Bound(moments);
        if (!ReferenceEquals(moments, _proposal))
        {
            _proposal.Stack.CopyFrom(moments.Stack);
        }

        for (var g = 0; g < _trial.Clusters; g++)
        {
            _trial.Shares[g] = moments.Stack[g, Moments.Share];
            _trial.GoodShares[g] = moments.Stack[g, Moments.GoodShare];
            _trial.Inflations[g] = moments.Stack[g, Moments.Inflation];
        }

        for (var group = 0; group < _trial.Means.Groups; group++)
        {
            moments.Mean(group).CopyTo(_trial.Means.Group(group));
        }

        _trial.Boxes = _current.Boxes;
        _covariances.Update(moments, _trial.Covariances);
        return _trial.Factorise();
    }

    /// <summary>The E-step at the trial parameters, which become the current ones if their log-likelihood reaches the bar.</summary>
    private bool Expect(double bar, bool newCovariances = true)
    {
        Iterations++;
        _pass.Run(_trial, _posterior, _trialMoments);
        if (!(_trialMoments.LogLikelihood >= bar && double.IsFinite(_trialMoments.LogLikelihood)))
        {
            return false;
        }

        (_current, _trial, _moments, _trialMoments) = (_trial, _current, _trialMoments, _moments);
        for (var g = 0; g < _good.Length; g++)
        {
            _good[g] = _moments.Stack[g, Moments.GoodShare];
        }

        Bound(_moments);
        if (newCovariances)
        {
            _covariances.Keep();
            _extrapolator?.Record(_proposal, _moments);
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Bound(Moments moments)
    {
        for (var g = 0; g < moments.Clusters; g++)
        {
            ref var alpha = ref moments.Stack[g, Moments.GoodShare];
            ref var eta = ref moments.Stack[g, Moments.Inflation];
            (alpha, eta) = _family.Bound(alpha, eta, _settings);
        }
    }
}

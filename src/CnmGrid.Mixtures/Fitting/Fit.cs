using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>One fit from its start to its end: a pure function of the data, the settings and the spec.</summary>
/// <remarks>It advances an iteration at a time, on any thread, so that a scheduler can set it aside.</remarks>
/// <param name="rows">Other rows to fit in place of the data's, in its working units.</param>
internal sealed class Fit(
    WorkingData data,
    SearchOptions settings,
    FitSpec spec,
    CancellationToken cancellation,
    TiledRows? rows = null
)
{
    private readonly Arena _arena = new();
    private readonly Pace _pace = new();
    private FitSpec _spec = spec;
    private Ecm? _ecm;

    /// <summary>The plain normal fit that comes first in the paper's start.</summary>
    private Fit? _plainFit = StartsFromPlainFit(spec)
        ? new Fit(
            data,
            settings,
            spec with
            {
                Cell = spec.Cell with { Family = Family.Normal },
                Number = 0,
            },
            cancellation,
            rows
        )
        : null;

    /// <summary>At the last step, on the fit's own rows and in working units.</summary>
    public double LogLikelihood => _ecm!.LogLikelihood - _ecm.Current.LogPrior;

    /// <summary>The log-likelihood, less the price of any optional tails.</summary>
    private double Objective =>
        _spec.Cell.Rules.OptionalTails is { } tails
            ? LogLikelihood - (_spec.Price * _ecm!.Current.TailShapes.Count(tails.HasTail))
            : LogLikelihood;

    public static FitResult Run(
        WorkingData data,
        SearchOptions settings,
        FitSpec spec,
        CancellationToken cancellation
    ) => Steps.ToEnd(new Fit(data, settings, spec, cancellation).Step);

    /// <summary>Runs one iteration. Returns the result once the fit has ended.</summary>
    public FitResult? Step()
    {
        using var scope = _arena.Enter();
        var result = Advance();
        if (result is not null)
        {
            _arena.Release();
        }

        return result;
    }

    private static bool StartsFromPlainFit(FitSpec spec) =>
        spec.Cell.Rules.StartsFromPlainFit
        && spec is { Start: StartKind.Paper } or { Start: StartKind.Given, Number: 1 };

    private FitResult? Advance()
    {
        if (_plainFit is not null)
        {
            var plain = _plainFit.Step();
            if (plain?.Estimate is null)
            {
                return plain;
            }

            _spec = _spec with { Start = StartKind.Continue, Parent = plain.Estimate };
            _plainFit = null;
        }

        var outcome = _ecm is null ? Enter() : Climb(_ecm);
        return outcome is null ? null : End(outcome.Value);
    }

    private Outcome? Enter()
    {
        var pass = new RowPass(rows ?? data.Sample(_spec.Rows, settings.Seed), cancellation: cancellation);
        if (Start.Make(data, settings, _spec, pass, cancellation) is not var (moments, parent))
        {
            return Outcome.Singular;
        }

        _ecm = new Ecm(_spec.Cell, data, pass, settings, _spec.Tolerance);
        return _ecm.Enter(moments, parent, _spec.Continues ? parent?.Extras : null);
    }

    private Outcome? Climb(Ecm ecm)
    {
        if (_spec.Start == StartKind.Cut)
        {
            return ecm.Inspect() ?? Outcome.Converged;
        }

        if (ecm.Step() is { } outcome)
        {
            return outcome;
        }

        if (_spec.IsShortRun && ecm.Iterations >= _spec.ShortRunIterations)
        {
            return ecm.Inspect() ?? Outcome.Paused;
        }

        _pace.Observe(ecm.LogLikelihood);
        return _pace.CannotReach(Objective, _spec.ToBeat) ? Outcome.Outrun : null;
    }

    private FitResult End(Outcome outcome)
    {
        var result = new FitResult(outcome, _ecm?.Iterations ?? 0);
        if (result.IsDegenerate)
        {
            return result;
        }

        result = result with { Objective = Objective };
        if (_spec.IsShortRun)
        {
            return result with { Sizes = [.. _ecm!.Current.Shares.Select(share => (float)share).Order()] };
        }

        return result.IsSound && result.Objective > _spec.ToBeat
            ? result with
            {
                Entropy = _ecm!.MeasureEntropy(),
                Estimate = Estimate.From(_ecm.Current, _spec.Cell.Family),
            }
            : result;
    }
}

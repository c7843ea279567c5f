using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>One fit from its start to its end: a pure function of the data, the settings and the spec.</summary>
/// <remarks>It advances an iteration at a time, on any thread, so that a scheduler can set it aside.</remarks>
/// <param name="rows">Other rows to fit in place of the data's, in its working units.</param>
internal sealed class Fit(
    WorkingData data,
    FitSettings settings,
    FitSpec spec,
    CancellationToken cancellation,
    TiledRows? rows = null
)
{
    /// <summary>A fit's pace is its gain over this many steps.</summary>
    private const int PaceWindow = 4;

    private readonly double[] _recent = new double[PaceWindow];
    private readonly Arena _arena = new();
    private FitSpec _spec = spec;
    private RowPass? _pass;
    private Ecm? _ecm;
    private int _steps;

    /// <summary>The plain normal fit that comes first in the paper's start.</summary>
    private Fit? _prelude =
        spec.Cell.Rules.StartsFromPlainFit
        && spec is { Start: StartKind.Paper } or { Start: StartKind.Given, Number: 1 }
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

    /// <summary>The log-likelihood, less the price of any optional tails.</summary>
    private double Objective =>
        _spec.Cell.Rules.OptionalTails is { } tails
            ? _ecm!.LogLikelihood - (_spec.Price * _ecm.Current.TailShapes.Count(tails.HasTail))
            : _ecm!.LogLikelihood;

    /// <summary>The function that advances whatever the spec names.</summary>
    public static Func<FitResult?> Begin(
        WorkingData data,
        FitSettings settings,
        FitSpec spec,
        CancellationToken cancellation
    )
    {
        static Func<FitResult?> Through(IEnumerator<FitResult?> steps) => () => steps.MoveNext() ? steps.Current : null;
        return spec.Start switch
        {
            StartKind.Replications => new Studies.Batch(
                data.Source.Study!.Value.Design,
                settings,
                spec,
                cancellation
            ).Step,
            StartKind.Resample => Resampling.Replicate.Resample(data, settings, spec, cancellation),
            StartKind.RatioTest => Through(
                Resampling.Replicate.Test(data, settings, spec, cancellation).GetEnumerator()
            ),
            _ => new Fit(data, settings, spec, cancellation).Step,
        };
    }

    public static FitResult Run(WorkingData data, FitSettings settings, FitSpec spec, CancellationToken cancellation)
    {
        var step = Begin(data, settings, spec, cancellation);
        FitResult? result;
        while ((result = step()) is null) { }

        return result;
    }

    /// <summary>Roughly the most memory that a fit of this cell holds at once, beside the data.</summary>
    public static long Bytes(Cell cell, int p) =>
        (1 << 16)
        + (8L * 48 * ((cell.Clusters + 3) & ~3) * (ClusterStack.MatrixSize(p, cell.Structure.IsDiagonal) + p));

    /// <summary>The same, with the rows that a fit may copy or draw for itself.</summary>
    public static long Bytes(FitSpec spec, DataSet data) =>
        Bytes(spec.Cell, data.Columns.Count)
        + (long)(
            8.0
            * (data.Columns.Count + 2)
            * spec.Start switch
            {
                StartKind.RatioTest => data.Mass * (data.IncompleteRows > 0 ? 2 : 1),
                StartKind.Fold or StartKind.Resample => data.Rows,
                _ => 0,
            }
        );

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

    private FitResult? Advance()
    {
        if (_prelude is not null)
        {
            var normal = _prelude.Step();
            if (normal?.Estimate is null)
            {
                return normal;
            }

            (_spec, _prelude) = (_spec with { Start = StartKind.Continue, Parent = normal.Estimate }, null);
        }

        return (_ecm is null ? Enter() : Climb(_ecm)) is { } outcome ? End(outcome) : null;
    }

    private Outcome? Enter()
    {
        var pass = _pass = new RowPass(
            rows
                ?? (
                    _spec.IsAssessment ? Assessment.Rows(data, settings, _spec) : data.Sample(_spec.Rows, settings.Seed)
                ),
            cancellation: cancellation
        );
        if (Start.Make(data, settings, _spec, pass, cancellation) is not var (moments, parent))
        {
            return Outcome.Singular;
        }

        _ecm = new Ecm(_spec.Cell, data, pass, settings, _spec.Tolerance);
        return _ecm.Enter(moments, parent, _spec.Continues ? parent?.Extras : null);
    }

    private Outcome? Climb(Ecm ecm)
    {
        if (ecm.Step() is { } outcome)
        {
            return outcome;
        }

        if (_spec.IsShortRun && ecm.Iterations >= _spec.ShortRunIterations)
        {
            return ecm.Inspect() ?? Outcome.Paused;
        }

        // It gives up when several more windows at this pace would not do. While it still moves, it gets the benefit of a small doubt.
        var pace = ecm.LogLikelihood - _recent[_steps % PaceWindow];
        _recent[_steps++ % PaceWindow] = ecm.LogLikelihood;
        return _steps > PaceWindow && Objective + (3 * pace) + Math.Min(0.3, 100 * pace) < _spec.ToBeat
            ? Outcome.Outrun
            : null;
    }

    private FitResult End(Outcome outcome)
    {
        var result = new FitResult(outcome, _ecm?.Iterations ?? 0);
        if (_spec.IsAssessment)
        {
            var fitted = result.IsSound ? Estimate.From(_ecm!.Current, _spec.Cell.Family) : null;
            return result with
            {
                Figures = [Assessment.Measure(data, settings, _spec, fitted, _ecm?.LogLikelihood ?? 0, _pass!)],
            };
        }

        if (result.IsDegenerate)
        {
            return result;
        }

        result = result with { Objective = Objective };
        return _spec.IsShortRun
                ? result with
                {
                    Sizes = [.. _ecm!.Current.Shares.Select(share => (float)share).Order()],
                }
            : result.IsSound && result.Objective > _spec.ToBeat
                ? result with
                {
                    Entropy = _ecm!.MeasureEntropy(),
                    Estimate = Estimate.From(_ecm.Current, _spec.Cell.Family),
                }
            : result;
    }
}

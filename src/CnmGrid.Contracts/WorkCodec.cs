using System.IO.Hashing;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Resampling;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Studies;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Contracts;

/// <summary>
/// Work items and their results as little-endian bytes: for messages, for the store, and for the hashes that name them.
/// </summary>
/// <remarks>
/// The first release wrote every kind of work in the layout of a fit. Its bytes must stay valid, so this is the one
/// place that does so.
/// </remarks>
internal static class WorkCodec
{
    /// <summary>
    /// Raise this with any change to a result or to these bytes. It is part of every scope, so the work of two versions
    /// is never mixed. A test pins the bits of every kind of work to this number.
    /// </summary>
    public const int Algorithm = 1;

    // The kinds of work that are not fits. A fit's kind is its StartKind.
    private const StartKind FoldKind = (StartKind)11;
    private const StartKind UnlabelledKind = (StartKind)12;
    private const StartKind BatchKind = (StartKind)13;
    private const StartKind ResampleKind = (StartKind)16;
    private const StartKind RatioKind = (StartKind)17;

    /// <summary>The result of work that crashed on every try.</summary>
    public static byte[] Crash { get; } = FitBytes.Encode(new FitResult(Outcome.Crashed, 0), []);

    /// <summary>
    /// Names everything but the item that a result depends on. Jobs with one scope share their results.
    /// </summary>
    public static string Scope(Job job) =>
        Convert.ToHexStringLower(
            XxHash128.Hash(
                FitBytes.Write(w =>
                {
                    w.Write(Algorithm);
                    w.Write(job.DataHash);
                    foreach (var option in SearchOptionRules.FitOptions)
                    {
                        option.WriteKey(w, job.Settings);
                    }
                })
            )
        );

    /// <summary>An encoded item's key within its scope.</summary>
    public static UInt128 Key(byte[] item) => XxHash128.HashToUInt128(item);

    /// <summary>A parent travels beside its items, which hold only its hash.</summary>
    public static byte[] Encode(Estimate parent) => FitBytes.Encode(parent);

    /// <param name="parent">The hash of the encoded parent, or 0.</param>
    public static byte[] Encode(IWorkItem item, UInt128 parent) =>
        item switch
        {
            GroupSearch group => BitConverter.GetBytes(group.Content),
            ViewItem viewed => [.. EncodeAsFit(viewed.Inner, parent), .. viewed.View.Bytes],
            _ => EncodeAsFit(item, parent),
        };

    private static byte[] EncodeAsFit(IWorkItem item, UInt128 parent) =>
        FitBytes.Encode(
            item switch
            {
                FitSpec spec => spec,
                Assessment { Fold: { } fold } assessment => assessment.Refit with { Start = FoldKind, Number = fold },
                Assessment assessment => assessment.Refit with { Start = UnlabelledKind },
                Resample resample => resample.Refit with { Start = ResampleKind, Number = resample.Number },
                RatioSample sample => sample.Richer with { Start = RatioKind, Number = sample.Number },
                StudyBatch batch => new FitSpec(batch.Cell, BatchKind, batch.Number, batch.Setting, batch.Tolerance)
                {
                    ShortRunIterations = batch.Replications,
                },
                _ => throw new ArgumentException($"{item.GetType().Name} has no encoding.", nameof(item)),
            },
            parent
        );

    public static IWorkItem DecodeItem(byte[] item, byte[]? parent)
    {
        if (item.Length < FitBytes.SpecSize)
        {
            return new GroupSearch(BitConverter.ToUInt128(item));
        }

        if (item.Length > FitBytes.SpecSize)
        {
            return new ViewItem(
                DataView.Decode(item[FitBytes.SpecSize..]),
                (ISearchItem)DecodeItem(item[..FitBytes.SpecSize], parent)
            );
        }

        var spec = FitBytes.DecodeSpec(item, parent);
        FitSpec Refit() => spec with { Start = StartKind.Continue, Number = 0 };
        return spec.Start switch
        {
            FoldKind => new Assessment(Refit(), spec.Number),
            UnlabelledKind => new Assessment(Refit(), Fold: null),
            ResampleKind => new Resample(Refit(), spec.Number),
            RatioKind => new RatioSample(Refit(), spec.Number),
            BatchKind => new StudyBatch(spec.Cell, spec.Rows, spec.Number, spec.ShortRunIterations, spec.Tolerance),
            _ => spec,
        };
    }

    public static byte[] Encode(WorkResult result) =>
        result is GroupResult group
            ? group.Saved
            : FitBytes.Encode(
                result as FitResult ?? new FitResult(result.Outcome, result.Iterations),
                result switch
                {
                    AssessmentResult assessed => [assessed.Loss],
                    RatioResult { Statistic: { } statistic } => [statistic],
                    BatchResult batch => batch.Sums,
                    _ => [],
                }
            );

    /// <summary>The result of the item, or null for a <see cref="Crash"/>.</summary>
    public static WorkResult? DecodeResult(IWorkItem item, byte[] bytes)
    {
        if (item is GroupSearch)
        {
            return bytes.SequenceEqual(Crash) ? null : new GroupResult(bytes);
        }

        var (fit, figures) = FitBytes.DecodeResult(bytes);
        return (item is ViewItem viewed ? viewed.Inner : item) switch
        {
            _ when fit.Outcome == Outcome.Crashed => null,
            IWorkItem<AssessmentResult> => new AssessmentResult(fit.Outcome, fit.Iterations, figures[0]),
            IWorkItem<RatioResult> => new RatioResult(
                fit.Outcome,
                fit.Iterations,
                figures is [var statistic] ? statistic : null
            ),
            IWorkItem<BatchResult> => new BatchResult(fit.Iterations, figures),
            _ => fit,
        };
    }
}

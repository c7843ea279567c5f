using System.IO.Hashing;
using System.Text;
using CnmGrid.Mixtures;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Resampling;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Studies;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Contracts;

/// <summary>
/// Work items and their results as little-endian bytes: for messages, for the store, and for the hashes that name them.
/// </summary>
/// <remarks>
/// Released stores and silos hold these bytes. So every kind of work but a group's search, a repeat and a pass over a file keeps
/// the layout of a fit, with its own tag in place of the kind of start.
/// </remarks>
internal static class WorkCodec
{
    /// <summary>
    /// Raise this with any change to a result or to these bytes. It is part of every scope, so the work of two versions
    /// is never mixed. A test pins the bits of every kind of work to this number.
    /// </summary>
    public const int Algorithm = 1;

    /// <summary>The place of the <see cref="Tag"/> in every encoded item.</summary>
    public const int TagPlace = 3;

    /// <summary>The kinds of work that are not fits. A fit's tag is its <see cref="StartKind"/>.</summary>
    private enum Tag : byte
    {
        Fold = 11,
        Unlabelled = 12,
        Batch = 13,
        Resample = 16,
        RatioSample = 17,
        Group = 18,
        Repeat = 19,
        RefineShard = 24,
        ShardPass = 25,
    }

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
    public static byte[] Encode(IWorkItem item, UInt128 parent)
    {
        byte[] Tagged(Tag tag, FitSpec spec, int number) =>
            FitBytes.Encode(spec with { Start = (StartKind)tag, Number = number }, parent);
        return item switch
        {
            FitSpec spec => FitBytes.Encode(spec, parent),
            Assessment { Fold: { } fold } assessment => Tagged(Tag.Fold, assessment.Spec, fold),
            Assessment assessment => Tagged(Tag.Unlabelled, assessment.Spec, 0),
            Resample resample => Tagged(Tag.Resample, resample.Spec, resample.Number),
            RatioSample sample => Tagged(Tag.RatioSample, sample.Spec, sample.Number),
            StudyBatch batch => Tagged(
                Tag.Batch,
                new FitSpec(batch.Cell, default, 0, batch.Setting, batch.Tolerance)
                {
                    ShortRunIterations = batch.Replications,
                },
                batch.Number
            ),
            RefineShard shard => Tagged(Tag.RefineShard, shard.Spec, shard.Shard),
            Repeat repeat => Encode(repeat),
            ShardPass pass =>
            [
                .. new byte[TagPlace],
                (byte)Tag.ShardPass,
                .. BitConverter.GetBytes(pass.Shard),
                .. Encoding.UTF8.GetBytes(pass.Order),
            ],
            GroupSearch group => [.. new byte[TagPlace], (byte)Tag.Group, .. BitConverter.GetBytes(group.Content)],
            _ => throw new ArgumentException($"{item.GetType().Name} has no encoding.", nameof(item)),
        };
    }

    public static IWorkItem DecodeItem(byte[] item, byte[]? parent)
    {
        var tag = (Tag)item[TagPlace];
        if (tag == Tag.Group)
        {
            return new GroupSearch(BitConverter.ToUInt128(item, TagPlace + 1));
        }

        if (tag == Tag.ShardPass)
        {
            return new ShardPass(
                Encoding.UTF8.GetString(item.AsSpan(TagPlace + 1 + sizeof(int))),
                BitConverter.ToInt32(item, TagPlace + 1)
            );
        }

        if (tag == Tag.Repeat)
        {
            return DecodeRepeat(item);
        }

        var spec = FitBytes.DecodeSpec(item, parent);
        FitSpec Refit() => spec with { Start = StartKind.Continue, Number = 0 };
        return tag switch
        {
            Tag.Fold => new Assessment(Refit(), spec.Number),
            Tag.Unlabelled => new Assessment(Refit(), Fold: null),
            Tag.Resample => new Resample(Refit(), spec.Number),
            Tag.RatioSample => new RatioSample(Refit(), spec.Number),
            Tag.RefineShard => new RefineShard(Refit(), spec.Number),
            Tag.Batch => new StudyBatch(spec.Cell, spec.Rows, spec.Number, spec.ShortRunIterations, spec.Tolerance),
            _ => spec,
        };
    }

    public static byte[] Encode(WorkResult result) =>
        (result as SavedResult)?.Saved
        ?? (result is Ballot ballot ? Encode(ballot) : null)
        ?? FitBytes.Encode(
            result as FitResult ?? new FitResult(result.Outcome, result.Iterations),
            result switch
            {
                AssessmentResult assessed => [assessed.Loss],
                RatioResult { Statistic: { } statistic } => [statistic],
                BatchResult batch => batch.Sums,
                ShardSums shard => shard.Sums,
                _ => [],
            }
        );

    /// <summary>The result of the item, or null for a <see cref="Crash"/>.</summary>
    public static WorkResult? DecodeResult(IWorkItem item, byte[] bytes)
    {
        if (item is IWorkItem<SavedResult> or Repeat)
        {
            return bytes.SequenceEqual(Crash) ? null
                : item is Repeat ? DecodeBallot(bytes)
                : new SavedResult(bytes);
        }

        var (fit, figures) = FitBytes.DecodeResult(bytes);
        return item switch
        {
            _ when fit.Outcome == Outcome.Crashed => null,
            IWorkItem<AssessmentResult> => new AssessmentResult(fit.Outcome, fit.Iterations, figures[0]),
            IWorkItem<RatioResult> => new RatioResult(
                fit.Outcome,
                fit.Iterations,
                figures is [var statistic] ? statistic : null
            ),
            RefineShard => new ShardSums(figures),
            IWorkItem<BatchResult> => new BatchResult(fit.Iterations, figures),
            _ => fit,
        };
    }

    private static byte[] Encode(Repeat repeat) =>
        FitBytes.Write(w =>
        {
            void WriteAll(IEnumerable<int> values) =>
                w.Write([(byte)values.Count(), .. values.Select(value => (byte)value)]);
            w.Write([0, (byte)repeat.Criterion, (byte)repeat.Number, (byte)Tag.Repeat]);
            WriteAll(repeat.Families.Select(family => (int)family));
            WriteAll(repeat.Structures.Select(structure => (int)structure));
            WriteAll(repeat.Clusters);
            w.Write((byte)repeat.Views.Count);
            foreach (var view in repeat.Views)
            {
                w.Write7BitEncodedInt(view.Bytes.Length);
                w.Write(view.Bytes);
            }
        });

    private static byte[] Encode(Ballot ballot) =>
        FitBytes.Write(w =>
        {
            w.Write((byte)ballot.Votes.Count);
            foreach (var vote in ballot.Votes)
            {
                w.Write(vote.Weight);
                w.Write(vote.Labels.Length);
                w.Write(Array.ConvertAll(vote.Labels, label => (byte)label));
            }
        });

    private static Ballot DecodeBallot(byte[] bytes)
    {
        using var r = new BinaryReader(new MemoryStream(bytes));
        Vote ReadVote() =>
            new(Weight: r.ReadDouble(), Labels: Array.ConvertAll(r.ReadBytes(r.ReadInt32()), label => (int)label));
        return new Ballot([.. Enumerable.Range(0, r.ReadByte()).Select(_ => ReadVote())]);
    }

    private static Repeat DecodeRepeat(byte[] item)
    {
        using var r = new BinaryReader(new MemoryStream(item[(TagPlace + 1)..]));
        T[] ReadAll<T>(Converter<byte, T> convert) => Array.ConvertAll(r.ReadBytes(r.ReadByte()), convert);
        return new Repeat(
            Number: item[2],
            Criterion: (Criterion)item[1],
            Families: ReadAll(family => (Family)family),
            Structures: ReadAll(structure => (Structure)structure),
            Clusters: ReadAll(count => (int)count),
            Views:
            [
                .. Enumerable.Range(0, r.ReadByte()).Select(_ => DataView.Decode(r.ReadBytes(r.Read7BitEncodedInt()))),
            ]
        );
    }
}

using System.Runtime.InteropServices;
using CnmGrid.Mixtures;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Contracts;

/// <summary>The stored layout of a fit, of its result, and of its parameters.</summary>
internal static class FitBytes
{
    // Buffers are made to measure, which saves a copy for each of a search's many fits.
    private const int SpecSize = 60;
    private const int FixedResultSize = 23;
    private const int FixedEstimateSize = 2;
    private const int FixedClusterSize = 32;

    /// <summary>Set in the byte of the family if the clusters have categories or angles.</summary>
    private const int HasTerms = 0x80;

    public static byte[] Encode(FitSpec spec, UInt128 parent) =>
        Write(w =>
        {
            w.Write([(byte)spec.Cell.Family, (byte)spec.Cell.Structure, (byte)spec.Cell.Clusters, (byte)spec.Start]);
            w.Write(MemoryMarshal.AsBytes<int>([spec.Number, spec.Rows, spec.StartRows, spec.ShortRunIterations]));
            w.Write(spec.Tolerance);
            w.Write(spec.ToBeat);
            w.Write(spec.Price);
            w.Write(MemoryMarshal.AsBytes([parent]));
            w.Write(spec.View.Bytes);
        });

    public static FitSpec DecodeSpec(byte[] spec, byte[]? parent)
    {
        using var r = new BinaryReader(new MemoryStream(spec));
        using var parentReader = parent is null ? null : new BinaryReader(new MemoryStream(parent));
        var cell = new Cell((Family)r.ReadByte(), (Structure)r.ReadByte(), r.ReadByte());
        var start = (StartKind)r.ReadByte();
        var number = r.ReadInt32();
        var rows = r.ReadInt32();
        var startRows = r.ReadInt32();
        var shortRunIterations = r.ReadInt32();
        return new FitSpec(cell, start, number, rows, Tolerance: r.ReadDouble())
        {
            StartRows = startRows,
            ShortRunIterations = shortRunIterations,
            ToBeat = r.ReadDouble(),
            Price = r.ReadDouble(),
            View = DataView.Decode(spec[SpecSize..]),
            Parent = parentReader is null ? null : ReadEstimate(parentReader),
        };
    }

    public static byte[] Encode(Estimate estimate) => Write(w => WriteEstimate(w, estimate), Size(estimate));

    /// <param name="figures">The numbers of a result that is not a fit's.</param>
    public static byte[] Encode(FitResult result, double[] figures) =>
        Write(
            w =>
            {
                w.Write((byte)result.Outcome);
                w.Write(result.Iterations);
                w.Write(result.Objective);
                w.Write(result.Entropy);
                w.Write((byte)(result.Sizes?.Length ?? 0));
                w.Write(MemoryMarshal.AsBytes(result.Sizes.AsSpan()));
                WriteEstimate(w, result.Estimate);
                w.Write7BitEncodedInt(figures.Length);
                w.Write(MemoryMarshal.AsBytes(figures.AsSpan()));
            },
            FixedResultSize + (sizeof(float) * (result.Sizes?.Length ?? 0)) + Size(result.Estimate)
        );

    public static (FitResult Result, double[] Figures) DecodeResult(byte[] bytes)
    {
        using var r = new BinaryReader(new MemoryStream(bytes));
        var result = new FitResult(
            (Outcome)r.ReadByte(),
            Iterations: r.ReadInt32(),
            Objective: r.ReadDouble(),
            Entropy: r.ReadDouble(),
            Sizes: ReadAny<float>(r, r.ReadByte()),
            ReadEstimate(r)
        );
        return (result, ReadAny<double>(r, r.Read7BitEncodedInt()) ?? []);
    }

    public static byte[] Write(Action<BinaryWriter> write, int size = SpecSize)
    {
        var stream = new MemoryStream(size);
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.Length == stream.Capacity ? stream.GetBuffer() : stream.ToArray();
    }

    private static int Size(Estimate? estimate) => FixedEstimateSize + (estimate?.Clusters.Sum(Size) ?? 0);

    private static int Size(ClusterEstimate cluster) =>
        FixedClusterSize
        + (sizeof(double) * (cluster.Mean.Length + cluster.Covariance.Length + (cluster.Extra?.Length ?? 0)))
        + (cluster.Terms is null ? 0 : sizeof(int) + (sizeof(double) * cluster.Terms.Length));

    private static void WriteEstimate(BinaryWriter w, Estimate? estimate)
    {
        var hasTerms = estimate?.Clusters[0].Terms is not null;
        w.Write([
            (byte)((int)(estimate?.Family ?? 0) | (hasTerms ? HasTerms : 0)),
            (byte)(estimate?.Clusters.Length ?? 0),
        ]);
        foreach (var cluster in estimate?.Clusters ?? [])
        {
            w.Write(MemoryMarshal.AsBytes<int>([cluster.Mean.Length, cluster.Covariance.Length]));
            w.Write(MemoryMarshal.AsBytes<double>([cluster.Share, cluster.GoodShare, cluster.TailShape]));
            w.Write(MemoryMarshal.AsBytes(cluster.Mean.AsSpan()));
            w.Write(MemoryMarshal.AsBytes(cluster.Covariance.AsSpan()));
            w.Write(MemoryMarshal.AsBytes(cluster.Extra.AsSpan()));
            if (hasTerms)
            {
                w.Write(cluster.Terms!.Length);
                w.Write(MemoryMarshal.AsBytes(cluster.Terms.AsSpan()));
            }
        }
    }

    private static Estimate? ReadEstimate(BinaryReader r)
    {
        var first = r.ReadByte();
        var family = (Family)(first & ~HasTerms);
        var clusters = new ClusterEstimate[r.ReadByte()];
        for (var g = 0; g < clusters.Length; g++)
        {
            var p = r.ReadInt32();
            var entries = r.ReadInt32();
            clusters[g] = new ClusterEstimate(
                Share: r.ReadDouble(),
                GoodShare: r.ReadDouble(),
                TailShape: r.ReadDouble(),
                Mean: Read<double>(r, p),
                Covariance: Read<double>(r, entries),
                Extra: ReadAny<double>(r, FamilyRules.Of(family).ExtraLength(p)),
                Terms: (first & HasTerms) == 0 ? null : Read<double>(r, r.ReadInt32())
            );
        }

        return clusters.Length == 0 ? null : new Estimate(clusters, family);
    }

    /// <summary>Null for none.</summary>
    private static T[]? ReadAny<T>(BinaryReader r, int count)
        where T : unmanaged => count == 0 ? null : Read<T>(r, count);

    private static T[] Read<T>(BinaryReader r, int count)
        where T : unmanaged
    {
        var values = new T[count];
        r.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}

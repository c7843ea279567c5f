using System.IO.Hashing;
using System.Runtime.InteropServices;
using CnmGrid.Mixtures;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Contracts;

/// <summary>Fits as little-endian bytes, for messages, for the store, and for the hashes that name them.</summary>
internal static class FitCodec
{
    /// <summary>
    /// Raise this with any change to a fit's result or to these bytes. It is part of every scope, so fits of two versions are
    /// never mixed. A test pins the bits of a sample of fits to this number.
    /// </summary>
    public const int Algorithm = 1;

    /// <summary>Names everything but the spec that a fit depends on. Searches with one scope share their fits.</summary>
    public static string Scope(DataSet data, FitSettings settings) =>
        Convert.ToHexStringLower(
            XxHash128.Hash(
                Write(w =>
                {
                    w.Write(Algorithm);
                    w.Write(data.Hash);
                    w.Write(settings.Seed);
                    w.Write(settings.AlphaMin);
                    w.Write(settings.EtaMax);
                    w.Write(settings.Alpha ?? 0);
                    w.Write(settings.Eta ?? 0);
                    w.Write(settings.MaxIterations);
                    w.Write(settings.Accelerate);
                    w.Write(settings.Standardize);
                    w.Write(settings.SharedDegrees);
                    w.Write(settings.Folds);
                })
            )
        );

    /// <summary>A fit's key within its scope.</summary>
    public static UInt128 Key(byte[] spec) => XxHash128.HashToUInt128(spec);

    /// <param name="parent">The hash of the encoded parent, or 0.</param>
    public static byte[] Encode(FitSpec spec, UInt128 parent) =>
        Write(w =>
        {
            w.Write([(byte)spec.Cell.Family, (byte)spec.Cell.Structure, (byte)spec.Cell.Clusters, (byte)spec.Start]);
            w.Write(MemoryMarshal.AsBytes<int>([spec.Number, spec.Rows, spec.StartRows, spec.ShortRunIterations]));
            w.Write(spec.Tolerance);
            w.Write(spec.ToBeat);
            w.Write(spec.Price);
            w.Write(MemoryMarshal.AsBytes([parent]));
        });

    public static FitSpec DecodeSpec(byte[] spec, byte[]? parent)
    {
        using var r = new BinaryReader(new MemoryStream(spec));
        var cell = new Cell((Family)r.ReadByte(), (Structure)r.ReadByte(), r.ReadByte());
        var (start, number, rows, startRows, heat) = (
            (StartKind)r.ReadByte(),
            r.ReadInt32(),
            r.ReadInt32(),
            r.ReadInt32(),
            r.ReadInt32()
        );
        using var parentReader = parent is null ? null : new BinaryReader(new MemoryStream(parent));
        return new FitSpec(cell, start, number, rows, r.ReadDouble())
        {
            StartRows = startRows,
            ShortRunIterations = heat,
            ToBeat = r.ReadDouble(),
            Price = r.ReadDouble(),
            Parent = parentReader is null ? null : ReadEstimate(parentReader),
        };
    }

    public static byte[] Encode(Estimate estimate) => Write(w => WriteEstimate(w, estimate), Size(estimate));

    public static byte[] Encode(FitResult result) =>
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
                w.Write7BitEncodedInt(result.Figures?.Length ?? 0);
                w.Write(MemoryMarshal.AsBytes(result.Figures.AsSpan()));
            },
            23 + (4 * (result.Sizes?.Length ?? 0)) + Size(result.Estimate)
        );

    public static FitResult DecodeResult(byte[] bytes)
    {
        using var r = new BinaryReader(new MemoryStream(bytes));
        return new FitResult(
            (Outcome)r.ReadByte(),
            r.ReadInt32(),
            r.ReadDouble(),
            r.ReadDouble(),
            r.ReadByte() is > 0 and var sizes ? Read<float>(r, sizes) : null,
            ReadEstimate(r)
        )
        {
            Figures = r.Read7BitEncodedInt() is > 0 and var figures ? Read<double>(r, figures) : null,
        };
    }

    private static int Size(Estimate? estimate) =>
        2
        + (estimate?.Clusters.Sum(c => 32 + (8 * (c.Mean.Length + c.Covariance.Length + (c.Extra?.Length ?? 0)))) ?? 0);

    private static void WriteEstimate(BinaryWriter w, Estimate? estimate)
    {
        w.Write([(byte)(estimate?.Family ?? 0), (byte)(estimate?.Clusters.Length ?? 0)]);
        foreach (var cluster in estimate?.Clusters ?? [])
        {
            w.Write(MemoryMarshal.AsBytes<int>([cluster.Mean.Length, cluster.Covariance.Length]));
            w.Write(MemoryMarshal.AsBytes<double>([cluster.Share, cluster.GoodShare, cluster.TailShape]));
            w.Write(MemoryMarshal.AsBytes(cluster.Mean.AsSpan()));
            w.Write(MemoryMarshal.AsBytes(cluster.Covariance.AsSpan()));
            w.Write(MemoryMarshal.AsBytes(cluster.Extra.AsSpan()));
        }
    }

    private static Estimate? ReadEstimate(BinaryReader r)
    {
        var (family, clusters) = ((Family)r.ReadByte(), new ClusterEstimate[r.ReadByte()]);
        for (var g = 0; g < clusters.Length; g++)
        {
            var (p, entries) = (r.ReadInt32(), r.ReadInt32());
            clusters[g] = new ClusterEstimate(
                r.ReadDouble(),
                r.ReadDouble(),
                r.ReadDouble(),
                Read<double>(r, p),
                Read<double>(r, entries),
                FamilyRules.Of(family).ExtraLength(p) is > 0 and var extra ? Read<double>(r, extra) : null
            );
        }

        return clusters.Length == 0 ? null : new Estimate(clusters, family);
    }

    private static T[] Read<T>(BinaryReader r, int count)
        where T : unmanaged
    {
        var values = new T[count];
        r.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private static byte[] Write(Action<BinaryWriter> write, int size = 60)
    {
        var stream = new MemoryStream(size);
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.Length == stream.Capacity ? stream.GetBuffer() : stream.ToArray();
    }
}

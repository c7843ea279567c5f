using System.IO.Hashing;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// A data set as one grid of a search sees it: without some far rows, transformed, and with some columns idle.
/// </summary>
/// <remarks>It is small, so work items carry it, and each silo builds the rows for itself.</remarks>
internal sealed class DataView : IEquatable<DataView>
{
    private const byte UntidyFlag = 1;
    private const byte UnscaledFlag = 2;

    public DataView(
        Transformation transformation,
        int[] setAside,
        int sampleRows = 0,
        bool isUntidy = false,
        int[]? idle = null,
        int directions = 0,
        bool isUnscaled = false
    )
    {
        Idle = idle ?? [];
        Directions = directions;
        IsUntidy = isUntidy;
        IsUnscaled = isUnscaled;
        SampleRows = sampleRows;
        Transformation = transformation;
        SetAside = setAside;
        Bytes =
            transformation == Transformation.None
            && setAside.Length + sampleRows + Idle.Length + directions + Flags == 0
                ? []
                : Encode();
        Key = XxHash128.HashToUInt128(Bytes);
    }

    public static DataView Whole { get; } = new(Transformation.None, []);

    public Transformation Transformation { get; }

    /// <summary>The indices of the rows that are not fitted, in rising order.</summary>
    public int[] SetAside { get; }

    /// <summary>The indices of the columns that are alike in every component, in rising order.</summary>
    public int[] Idle { get; }

    /// <summary>
    /// If above 0, many columns are fitted in a <see cref="Subspace"/> of at most so many directions.
    /// </summary>
    public int Directions { get; }

    /// <summary>If above 0, the view is only a sample of about this many rows.</summary>
    public int SampleRows { get; }

    /// <summary>Whether it has the piles and copies that the search's data were tidied of.</summary>
    public bool IsUntidy { get; }

    /// <summary>Whether counts and ratings are in their own units, and not on their scales.</summary>
    public bool IsUnscaled { get; }

    /// <summary>
    /// They are part of the keys of stored work, so their layout never changes. The whole data takes none.
    /// </summary>
    public byte[] Bytes { get; }

    public UInt128 Key { get; }

    public bool IsWhole => Bytes.Length == 0;

    private byte Flags => (byte)((IsUntidy ? UntidyFlag : 0) | (IsUnscaled ? UnscaledFlag : 0));

    public static DataView Decode(byte[] bytes)
    {
        if (bytes.Length == 0)
        {
            return Whole;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        var kind = (Transform)reader.ReadByte();
        var columns = new ColumnTransform?[reader.Read7BitEncodedInt()];
        for (var j = 0; j < columns.Length; j++)
        {
            columns[j] = reader.ReadBoolean()
                ? new ColumnTransform(
                    reader.ReadDouble(),
                    reader.ReadDouble(),
                    reader.ReadDouble(),
                    reader.ReadDouble(),
                    reader.ReadDouble()
                )
                : null;
        }

        int[] ReadIndices() =>
            [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => reader.Read7BitEncodedInt())];
        var setAside = ReadIndices();
        var sampleRows = reader.Read7BitEncodedInt();
        var flags = Math.Max(0, reader.BaseStream.ReadByte());
        return new DataView(
            new Transformation(kind, columns),
            setAside,
            sampleRows,
            isUntidy: (flags & UntidyFlag) != 0,
            idle: reader.BaseStream.Position < bytes.Length ? ReadIndices() : null,
            directions: Math.Max(0, reader.BaseStream.ReadByte()),
            isUnscaled: (flags & UnscaledFlag) != 0
        );
    }

    public bool Equals(DataView? other) => Key == other?.Key;

    public override bool Equals(object? obj) => Equals(obj as DataView);

    public override int GetHashCode() => Key.GetHashCode();

    /// <summary>The same columns, for a table from which no row need be left out.</summary>
    public DataView OfAllRows() => new(Transformation, [], idle: Idle, directions: Directions);

    /// <summary>Its rows, in their own units.</summary>
    public DataSet RowsOf(WorkingData whole)
    {
        var source = IsUntidy ? whole.Source.Untidy! : whole.Source;

        // A sample is worth taking only if it is under half the rows.
        int[] sample =
            SampleRows == 0 || source.Rows <= 2L * SampleRows ? []
            : whole.IsSteady ? source.ByValues(SampleRows, draw: 0)
            : source.SomeRows(SampleRows);
        int[] rows = [.. sample.Except(SetAside)];
        return source.AreEnough(rows) ? source.Only(rows) : source.Without(SetAside);
    }

    private byte[] Encode()
    {
        var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write((byte)Transformation.Kind);
        writer.Write7BitEncodedInt(Transformation.Columns.Count);
        foreach (var column in Transformation.Columns)
        {
            writer.Write(column is not null);
            if (column is not null)
            {
                Array.ForEach([column.Power, column.Origin, column.Pivot, column.Lowest, column.Highest], writer.Write);
            }
        }

        Array.ForEach([SetAside.Length, .. SetAside, SampleRows], writer.Write7BitEncodedInt);
        if (Flags + Idle.Length + Directions > 0)
        {
            writer.Write(Flags);
        }

        Array.ForEach<int>(Idle.Length + Directions == 0 ? [] : [Idle.Length, .. Idle], writer.Write7BitEncodedInt);
        writer.Write(Directions == 0 ? [] : [(byte)Directions]);
        return stream.ToArray();
    }
}

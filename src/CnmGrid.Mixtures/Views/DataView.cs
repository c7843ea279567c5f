using System.IO.Hashing;

namespace CnmGrid.Mixtures.Views;

/// <summary>A data set as one grid of a search sees it: without some far rows, and transformed.</summary>
/// <remarks>It is small, so work items carry it, and each silo builds the rows for itself.</remarks>
internal sealed class DataView
{
    public DataView(Transformation transformation, int[] setAside, int sampleRows = 0, bool isUntidy = false)
    {
        IsUntidy = isUntidy;
        SampleRows = sampleRows;
        Transformation = transformation;
        SetAside = setAside;
        Bytes = transformation == Transformation.None && setAside.Length + sampleRows == 0 && !isUntidy ? [] : Encode();
        Key = XxHash128.HashToUInt128(Bytes);
    }

    public static DataView Whole { get; } = new(Transformation.None, []);

    public Transformation Transformation { get; }

    /// <summary>The indices of the rows that are not fitted, in rising order.</summary>
    public int[] SetAside { get; }

    /// <summary>If above 0, the view is only a sample of about this many rows.</summary>
    public int SampleRows { get; }

    /// <summary>Whether it has the piles and copies that the search's data were tidied of.</summary>
    public bool IsUntidy { get; }

    /// <summary>
    /// They are part of the keys of stored work, so their layout never changes. The whole data takes none.
    /// </summary>
    public byte[] Bytes { get; }

    public UInt128 Key { get; }

    public bool IsWhole => Bytes.Length == 0;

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

        var setAside = new int[reader.Read7BitEncodedInt()];
        for (var i = 0; i < setAside.Length; i++)
        {
            setAside[i] = reader.Read7BitEncodedInt();
        }

        return new DataView(
            new Transformation(kind, columns),
            setAside,
            sampleRows: reader.Read7BitEncodedInt(),
            isUntidy: reader.BaseStream.ReadByte() == 1
        );
    }

    /// <summary>Its rows, in their own units.</summary>
    public DataSet RowsOf(DataSet whole)
    {
        var source = IsUntidy ? whole.Untidy! : whole;
        return SampleRows > 0 ? source.Sample(SampleRows, SetAside) : source.Without(SetAside);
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

        writer.Write7BitEncodedInt(SetAside.Length);
        Array.ForEach(SetAside, writer.Write7BitEncodedInt);
        writer.Write7BitEncodedInt(SampleRows);
        writer.Write(IsUntidy ? [(byte)1] : Array.Empty<byte>());
        return stream.ToArray();
    }
}

using System.Globalization;
using System.Numerics;
using System.Reflection;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Field = CnmGrid.Tables.Cells.Field;

namespace CnmGrid.Tables.Formats;

/// <summary>One plain column of a Parquet file.</summary>
/// <param name="Decode">For a type that the library cannot hold, which is therefore read as bytes.</param>
internal sealed record ParquetColumn(DataField Column, Func<byte[], object>? Decode)
{
    private static readonly MethodInfo ValuesMethod = typeof(ParquetColumn).GetMethod(
        nameof(Values),
        BindingFlags.NonPublic | BindingFlags.Static
    )!;

    /// <summary>Call it before anything else has asked for the reader's schema.</summary>
    public static List<ParquetColumn> AllOf(ParquetReader reader)
    {
        var decoders = new Dictionary<SchemaElement, Func<byte[], object>>();
        foreach (var element in reader.Metadata!.Schema)
        {
            if (DecoderOf(element) is { } decode)
            {
                decoders[element] = decode;
                element.LogicalType = null;
                element.ConvertedType = null;
            }
        }

        return
        [
            .. reader
                .Schema.Fields.OfType<DataField>()
                .Where(field => !field.IsArray)
                .Select(field => new ParquetColumn(field, decoders.GetValueOrDefault(field.SchemaElement!))),
        ];
    }

    /// <summary>Reads the column's part of a row group, and gives the function from a row to its cell.</summary>
    public Func<int, Field> Read(ParquetRowGroupReader group, Stream file)
    {
        var values =
            group.GetMetadata(Column)?.MetaData is { } chunk && ParquetFlags.AreRunLength(chunk)
                ? ParquetFlags.Read(file, chunk, Column.IsNullable, group.RowCount)
                : Unpack(group);
        return row =>
            Field.Of(
                values.GetValue(row) switch
                {
                    byte[] bytes when Decode is not null => Decode(bytes),
                    { } count when Column is TimeDataField time => TimeOfDay(
                        Convert.ToInt64(count, null),
                        time.Precision
                    ),
                    var value => value,
                }
            );
    }

    private static Func<byte[], object>? DecoderOf(SchemaElement element)
    {
        if (element.LogicalType?.FLOAT16 is not null)
        {
            return bytes => System.Buffers.Binary.BinaryPrimitives.ReadHalfLittleEndian(bytes);
        }

        // The runtime's own decimal ends at 28 digits.
        var precision = element.LogicalType?.DECIMAL?.Precision ?? element.Precision;
        var scale = element.LogicalType?.DECIMAL?.Scale ?? element.Scale;
        return precision > 28 && element.Type is Parquet.Meta.Type.FIXED_LEN_BYTE_ARRAY or Parquet.Meta.Type.BYTE_ARRAY
            ? bytes =>
                double.Parse(
                    FormattableString.Invariant($"{new BigInteger(bytes, isBigEndian: true)}e-{scale ?? 0}"),
                    CultureInfo.InvariantCulture
                )
            : null;
    }

    private static string TimeOfDay(long count, TimeUnitPrecision unit) =>
        new TimeSpan(
            unit switch
            {
                TimeUnitPrecision.Millis => count * TimeSpan.TicksPerMillisecond,
                TimeUnitPrecision.Micros => count * TimeSpan.TicksPerMicrosecond,
                _ => count / TimeSpan.NanosecondsPerTick,
            }
        ).ToString("c");

    private static Array Values<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[group.RowCount];
            Wait(group.ReadAsync<T>(field, optional.AsMemory()));
            return optional;
        }

        var values = new T[group.RowCount];
        Wait(group.ReadAsync<T>(field, values.AsMemory()));
        return values;
    }

    private static void Wait(ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    private Array Unpack(ParquetRowGroupReader group)
    {
        if (Column.ClrType == typeof(string) || Column.ClrType == typeof(ReadOnlyMemory<char>))
        {
            var texts = new string?[group.RowCount];
            Wait(group.ReadAsync(Column, texts.AsMemory()));
            return texts;
        }

        if (Column.ClrType == typeof(byte[]) || Column.ClrType == typeof(ReadOnlyMemory<byte>))
        {
            var blobs = new byte[]?[group.RowCount];
            Wait(group.ReadAsync(Column, blobs.AsMemory()));
            return blobs;
        }

        return ValuesMethod
            .MakeGenericMethod(Column.ClrType)
            .CreateDelegate<Func<ParquetRowGroupReader, DataField, Array>>()(group, Column);
    }
}

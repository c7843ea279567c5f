using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace CnmGrid.Files.Reading;

/// <summary>The rows of a Parquet file, a row group at a time. Lists and nested columns are passed over.</summary>
internal static class ParquetRecords
{
    /// <summary>A row group is held whole, before anything else can judge the table's size.</summary>
    private static readonly long MostGroupBytes = Math.Min(
        4L << 30,
        GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8
    );

    private static readonly MethodInfo ValuesMethod = typeof(ParquetRecords).GetMethod(
        nameof(Values),
        BindingFlags.NonPublic | BindingFlags.Static
    )!;

    public static IReadOnlyList<string> Names(Func<Stream> open, List<string> notes)
    {
        using var stream = open();
        var schema = Wait(ParquetReader.CreateAsync(stream)).Schema;
        var plain = Plain(schema);
        if (schema.Fields.Except(plain).Select(field => field.Name).ToList() is { Count: > 0 } nested)
        {
            notes.Add($"Left out {Wording.List(nested)}: lists or nested values.");
        }

        return [.. plain.Select(field => NumberText.Trim(field.Name))];
    }

    public static IEnumerable<Record> Read(Stream stream)
    {
        using var owned = stream;
        var reader = Wait(ParquetReader.CreateAsync(stream));
        var fields = Plain(reader.Schema);
        var line = 0L;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);

            // The footer tells the sizes before anything is unpacked.
            Limits.CheckSize(reader.RowGroups.Sum(other => other.RowCount), 1);
            Limits.CheckSize(group.RowCount, Math.Min(fields.Length, Limits.Columns));
            if (
                group.RowGroup.TotalByteSize
                    + (group.RowCount * fields.Sum(field => field.ClrType.IsPrimitive ? 16L : 64))
                > MostGroupBytes
            )
            {
                throw new InputException(
                    $"A row group of the Parquet file unpacks to more than the limit of {MostGroupBytes >> 20:N0} MB. "
                        + "Write it with smaller row groups."
                );
            }

            var columns = Array.ConvertAll(fields, field => Column(group, field));
            for (var i = 0; i < group.RowCount; i++)
            {
                yield return new Record(++line, Array.ConvertAll(columns, column => Field.Of(column.GetValue(i))));
            }
        }
    }

    private static DataField[] Plain(ParquetSchema schema) =>
        [.. schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];

    private static Array Column(ParquetRowGroupReader group, DataField field)
    {
        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            var texts = new string?[group.RowCount];
            Wait(group.ReadAsync(field, texts.AsMemory()));
            return texts;
        }

        if (field.ClrType == typeof(byte[]) || field.ClrType == typeof(ReadOnlyMemory<byte>))
        {
            var blobs = new byte[]?[group.RowCount];
            Wait(group.ReadAsync(field, blobs.AsMemory()));
            return blobs;
        }

        return ValuesMethod
            .MakeGenericMethod(field.ClrType)
            .CreateDelegate<Func<ParquetRowGroupReader, DataField, Array>>()(group, field);
    }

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

    private static T Wait<T>(Task<T> task) => task.GetAwaiter().GetResult();

    private static void Wait(ValueTask task) => task.AsTask().GetAwaiter().GetResult();
}

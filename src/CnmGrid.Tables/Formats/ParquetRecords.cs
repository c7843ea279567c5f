using System.Text.Json;
using System.Text.Json.Nodes;
using Parquet;

namespace CnmGrid.Tables.Formats;

/// <summary>The rows of a Parquet file, a row group at a time. Lists and nested columns are passed over.</summary>
internal static class ParquetRecords
{
    /// <summary>In the footer of a file that CnmGrid wrote: a JSON array of the columns that are categories.</summary>
    public const string CategoriesKey = "cnmgrid.categories";

    /// <summary>A row group is held whole, before anything else can judge the table's size.</summary>
    private static readonly long MostGroupBytes = Math.Min(
        4L << 30,
        GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8
    );

    public static bool Recognises(byte[] head) =>
        head is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..];

    public static Source Open(Func<Stream> open, Reading reading)
    {
        using var stream = open();
        var reader = ReaderOf(stream);
        var columns = ParquetColumn.AllOf(reader);
        CheckSize(reader, columns);
        if (
            reader.Schema.Fields.Except(columns.Select(column => column.Column)).Select(field => field.Name).ToList() is
            { Count: > 0 } nested
        )
        {
            reading.Note("columns-left-out", $"Left out {Wording.List(nested)}: lists or nested values.");
        }

        var faults = columns.ConvertAll(column => FaultOf(reader, stream, column, reading.Cancellation));
        var readable = Enumerable.Range(0, columns.Count).Where(j => faults[j] is null).ToArray();
        if (readable.Length == 0)
        {
            throw faults.FirstOrDefault()
                ?? new InputException(
                    "The Parquet file has only lists and nested columns. Write each measurement as a column of its own."
                );
        }

        if (
            columns.Where((_, j) => faults[j] is not null).Select(column => column.Column.Name).ToList() is
            { Count: > 0 } unread
        )
        {
            reading.Note(
                "columns-left-out",
                $"Left out {Wording.List(unread)}: damaged, or in an encoding that is not read. "
                    + "If you need it, write the file with version 1 data pages, or as CSV."
            );
        }

        return new Source(() => Read(open(), readable))
        {
            Names = Array.ConvertAll(readable, j => NumberText.Trim(columns[j].Column.Name)),
            DeclaredTypes = Categoricals(reader),
        };
    }

    private static ParquetReader ReaderOf(Stream stream) => ParquetReader.CreateAsync(stream).GetAwaiter().GetResult();

    /// <summary>pandas says in the footer which columns are categorical, and whether they are ordered.</summary>
    private static List<(string, GivenType)> Categoricals(ParquetReader reader)
    {
        try
        {
            var columns = JsonNode
                .Parse(reader.CustomMetadata.GetValueOrDefault("pandas") ?? "{}")
                ?["columns"]?.AsArray()
                ?? [];
            var own = JsonSerializer.Deserialize<string[]>(
                reader.CustomMetadata.GetValueOrDefault(CategoriesKey) ?? "[]"
            ) ?? [];
            return
            [
                .. own.Select(name => ($"{name}", new GivenType(ColumnKind.Category))),
                .. from column in columns
                where (string?)column?["pandas_type"] == "categorical"
                let isOrdered = (bool?)column!["metadata"]?["ordered"] == true
                select (
                    $"{column!["field_name"] ?? column["name"]}",
                    new GivenType(isOrdered ? ColumnKind.Rating : ColumnKind.Category)
                ),
            ];
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or ArgumentException)
        {
            // The table reads without them.
            return [];
        }
    }

    /// <summary>The footer tells the sizes before anything is unpacked.</summary>
    private static void CheckSize(ParquetReader reader, List<ParquetColumn> columns)
    {
        var groups = reader.Metadata!.RowGroups;
        Limits.CheckTable(groups.Sum(group => group.NumRows));
        foreach (var group in groups)
        {
            Limits.CheckSize(group.NumRows, Math.Min(columns.Count, Limits.Columns));
            if (
                group.TotalByteSize
                    + (group.NumRows * columns.Sum(column => column.Column.ClrType.IsPrimitive ? 16L : 64))
                > MostGroupBytes
            )
            {
                throw new InputException(
                    $"A row group of the Parquet file unpacks to more than the limit of {MostGroupBytes >> 20:N0} MB. "
                        + "Write it with smaller row groups."
                );
            }
        }
    }

    /// <summary>Null if the whole column can be read.</summary>
    private static Exception? FaultOf(
        ParquetReader reader,
        Stream stream,
        ParquetColumn column,
        CancellationToken cancellation
    )
    {
        try
        {
            for (var index = 0; index < reader.RowGroupCount; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                using var group = reader.OpenRowGroupReader(index);
                column.Read(group, stream);
            }

            return null;
        }
        catch (Exception failure) when (failure is not (OperationCanceledException or OutOfMemoryException))
        {
            return failure;
        }
    }

    private static IEnumerable<Record> Read(Stream stream, int[] readable)
    {
        using var owned = stream;
        var reader = ReaderOf(stream);
        var columns = ParquetColumn.AllOf(reader);
        var line = 0L;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            var cells = Array.ConvertAll(readable, j => columns[j].Read(group, stream));
            for (var i = 0; i < group.RowCount; i++)
            {
                yield return new Record(++line, Array.ConvertAll(cells, cell => cell(i)));
            }
        }
    }
}

using System.Globalization;
using CnmGrid.Tables.Cells;
using CnmGrid.Tables.Writing;
using Npgsql;

namespace CnmGrid.Server.Sources;

/// <summary>Copies the rows of a PostgreSQL query as Parquet, which keeps their types.</summary>
internal static class QueryReader
{
    private const int RowsPerBatch = 1000;
    private const int MostSeconds = 1800;

    /// <param name="isTrusted">
    /// Whether the query's author owns the connection. Otherwise a superuser's is refused.
    /// </param>
    /// <param name="check">Told the size as it grows, so that it can refuse it.</param>
    /// <exception cref="InputException">The query is not one sound SELECT.</exception>
    /// <exception cref="SourceException">The database cannot be used.</exception>
    public static async Task CopyAsync(
        string connection,
        string query,
        bool isTrusted,
        Stream target,
        Action<long> check,
        CancellationToken cancellation
    )
    {
        // No session is used twice, so nothing that a query sets can reach another's.
        var settings = PostgresSettings.Parse(connection);
        (settings.Pooling, settings.CommandTimeout, settings.TargetSessionAttributes) = (false, MostSeconds, null);
        await using var session = new NpgsqlConnection(settings.ConnectionString);
        try
        {
            await session.OpenAsync(cancellation);
            await using var begin = new NpgsqlCommand(
                $"BEGIN READ ONLY; SET LOCAL statement_timeout = '{MostSeconds}s'; SELECT current_setting('is_superuser')",
                session
            );
            if (await begin.ExecuteScalarAsync(cancellation) is "on" && !isTrusted)
            {
                throw new NpgsqlException("its role is a superuser. Give the source a role that can only read.");
            }
        }
        catch (Exception failure) when (failure is NpgsqlException or System.Net.Sockets.SocketException)
        {
            throw new SourceException(failure);
        }

        try
        {
            // With a numbered parameter the text goes to the server as one statement, so it cannot end the transaction.
            await using var select = new NpgsqlCommand(
                $"SELECT * FROM (\n{query.Trim().TrimEnd(';')}\n) AS query LIMIT $1",
                session
            )
            {
                AllResultTypesAreUnknown = true,
            };
            select.Parameters.Add(new NpgsqlParameter { Value = Limits.TableRows + 1L });
            await using var rows = await select.ExecuteReaderAsync(cancellation);
            await WriteAsync(rows, target, check, cancellation);
        }
        catch (PostgresException refusal)
        {
            throw new InputException($"The query was refused: {refusal.MessageText}. Give one SELECT.");
        }
        catch (NpgsqlException failure)
        {
            throw new SourceException(failure);
        }
    }

    private static async Task WriteAsync(
        NpgsqlDataReader rows,
        Stream target,
        Action<long> check,
        CancellationToken cancellation
    )
    {
        var columns = Enumerable.Range(0, rows.FieldCount).ToArray();
        var names = CsvOutput.Headings([], columns.Select(rows.GetName), "other_");
        var types = Array.ConvertAll(columns, j => TypeOf(rows.GetPostgresType(j).InternalName));
        using var table = columns is []
            ? throw new InputException("The query gives no column.")
            : new ParquetBatches(target, names, types);
        table.DeclareCategories(
            columns
                .Where(j => rows.GetPostgresType(j).InternalName is "text" or "varchar" or "bpchar")
                .Select(j => names[j])
        );
        var batch = table.NewBatch();
        for (var count = 1; await rows.ReadAsync(cancellation); count++)
        {
            Array.ForEach(columns, j => Write(batch, types[j], rows.IsDBNull(j) ? null : rows.GetString(j)));
            if (count % RowsPerBatch == 0)
            {
                table.Add(batch);
                batch = table.NewBatch();
                check(target.Position);
            }
        }

        table.Add(batch);
    }

    private static CellType TypeOf(string name) =>
        name switch
        {
            "int2" or "int4" or "int8" => CellType.Whole,
            "float4" or "float8" or "numeric" => CellType.Number,
            "bool" => CellType.Flag,
            _ => CellType.Text,
        };

    private static void Write(ICellOutput cells, CellType type, string? text)
    {
        switch (type)
        {
            case var _ when text is null:
                cells.Blanks(1);
                break;
            case CellType.Whole:
                cells.Whole(long.Parse(text, CultureInfo.InvariantCulture));
                break;
            case CellType.Number:
                cells.Number(double.Parse(text, CultureInfo.InvariantCulture));
                break;
            case CellType.Flag:
                cells.Flag(text == "t");
                break;
            default:
                cells.Text(text);
                break;
        }
    }
}

using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Text;

namespace CnmGrid.Storage;

/// <summary>
/// A statement in which every interpolated value is a parameter, so that users' text can never become SQL.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Sql(int literalLength, int formattedCount)
{
    public StringBuilder Text { get; } = new(literalLength + (4 * formattedCount));

    public List<object?> Values { get; } = new(formattedCount);

    public void AppendLiteral(string text) => Text.Append(text);

    public void AppendFormatted(SqlText fragment) => Text.Append(fragment.Text);

    /// <summary>A search's key stands for the condition that picks its rows.</summary>
    public void AppendFormatted(SearchKey key)
    {
        Text.Append(null, $"tenant = @p{Values.Count} AND id = @p{Values.Count + 1}");
        Values.AddRange(key.Tenant, key.Id);
    }

    public void AppendFormatted<T>(T value)
    {
        Text.Append("@p").Append(Values.Count);
        Values.Add(value);
    }
}

/// <summary>A piece of the project's own SQL, such as a table's name.</summary>
internal readonly record struct SqlText(string Text);

/// <summary>An open connection, perhaps in a transaction.</summary>
internal sealed class Session(DbConnection connection, DbTransaction? transaction)
{
    public async Task<int> ExecuteAsync(Sql sql)
    {
        await using var command = Command(sql);
        return await command.ExecuteNonQueryAsync();
    }

    public async Task<List<T>> QueryAsync<T>(Sql sql, Func<DbDataReader, T> read)
    {
        await using var command = Command(sql);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = new List<T>();
        while (await reader.ReadAsync())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    /// <summary>The first column of the first row as a whole number; null if there is none.</summary>
    public async Task<long?> NumberAsync(Sql sql) =>
        (
            await QueryAsync(sql, row => row.IsDBNull(0) ? (long?)null : Convert.ToInt64(row.GetValue(0), null))
        ).FirstOrDefault();

    public DbCommand Command(Sql sql)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql.Text.ToString();
        command.Transaction = transaction;
        foreach (var (index, value) in sql.Values.Index())
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{index}";
            parameter.Value = value ?? DBNull.Value;
            command.Parameters.Add(parameter);
        }

        return command;
    }
}

internal static class Rows
{
    extension(DbDataReader row)
    {
        public string? Text(int column) => row.IsDBNull(column) ? null : row.GetString(column);

        public long? Number(int column) => row.IsDBNull(column) ? null : row.GetInt64(column);

        public double? Real(int column) => row.IsDBNull(column) ? null : row.GetDouble(column);

        public DateTimeOffset Time(int column) => DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(column));
    }
}

namespace CnmGrid.Storage;

/// <summary>Files kept as rows of at most a megabyte, so that they stream in and out in bounded memory.</summary>
/// <param name="owners">The table of what the files belong to. A file's rows outlast its owner's for a while.</param>
internal sealed class Chunks(Database database, string table, string owners)
{
    public const int Size = 1 << 20;

    private readonly SqlText _table = new(table);
    private readonly SqlText _owners = new(owners);

    /// <summary>Returns the bytes written. An empty file is one empty chunk.</summary>
    public async Task<long> WriteAsync(Session session, string tenant, string id, string name, Stream content)
    {
        var buffer = new byte[Math.Min(Size, content.Length + 1)];
        var position = content.Position = 0;
        for (var read = buffer.Length; read == buffer.Length; position += read)
        {
            read = await content.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false);
            await session.ExecuteAsync(
                $"INSERT INTO {_table} VALUES ({tenant}, {id}, {name}, {position}, {buffer[..read]}) ON CONFLICT DO NOTHING"
            );
        }

        return position;
    }

    /// <summary>Up to <see cref="Size"/> bytes from a position. Fewer are the last.</summary>
    /// <exception cref="RefusalException">The file is not there, or was deleted meanwhile.</exception>
    public async Task<byte[]> ReadAsync(string tenant, string id, string name, long position)
    {
        Sql overlapping = $"""
            SELECT position, data FROM {_table}
            WHERE tenant = {tenant} AND id = {id} AND name IN ({name}, {Joined(name)})
              AND position > {position - Size} AND position < {position + Size}
              AND EXISTS (SELECT 1 FROM {_owners} WHERE tenant = {tenant} AND id = {id})
            ORDER BY position
            """;
        var chunks = await database.QueryAsync(tenant, overlapping, row =>
            (Offset: (int)(row.GetInt64(0) - position), Data: (byte[])row[1])
        );
        if (chunks is [(0, var whole)])
        {
            return whole;
        }

        var end = chunks is [.., var last] ? last.Offset + last.Data.Length : throw RefusalException.NotFound("file");
        var bytes = new byte[Math.Clamp(end, 0, Size)];
        foreach (var (offset, data) in chunks)
        {
            var (from, to) = (Math.Max(offset, 0), Math.Min(offset + data.Length, bytes.Length));
            if (from < to)
            {
                Array.Copy(data, from - offset, bytes, from, to - from);
            }
        }

        return bytes;
    }

    /// <summary>Makes one file of several, end to end, without copying their bytes. Returns its length.</summary>
    public async Task<long> JoinAsync(Session session, string tenant, string id, IEnumerable<string> parts, string name)
    {
        var length = 0L;
        foreach (var part in parts)
        {
            Sql move = $"""
                UPDATE {_table} SET name = {Joined(name)}, position = position + {length}
                WHERE tenant = {tenant} AND id = {id} AND name = {part} AND length(data) > 0
                RETURNING length(data)
                """;
            var moved = await session.QueryAsync(move, row => (long)row.GetInt32(0));
            length += moved.Count > 0 ? moved.Sum() : throw RefusalException.NotFound("file");
        }

        await session.ExecuteAsync(
            $"INSERT INTO {_table} VALUES ({tenant}, {id}, {Joined(name)}, {length}, {Array.Empty<byte>()})"
        );
        return length;
    }

    /// <summary>No connection is held while the reader takes its time.</summary>
    public async Task CopyToAsync(string tenant, string id, string name, Stream target, CancellationToken cancellation)
    {
        for (var (position, length) = (0L, Size); length == Size; position += length)
        {
            var chunk = await ReadAsync(tenant, id, name, position);
            await target.WriteAsync(chunk, cancellation);
            length = chunk.Length;
        }
    }

    /// <summary>A joined file has short chunks within it, at which the first two releases would stop. So they must not find it.</summary>
    private static string Joined(string name) => $"{name}+";
}

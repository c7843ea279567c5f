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
                $"INSERT INTO {_table} VALUES ({tenant}, {id}, {name}, {position}, {buffer[..read]})"
            );
        }

        return position;
    }

    /// <summary>The chunk that starts at a position. One shorter than <see cref="Size"/> is the last.</summary>
    /// <exception cref="RefusalException">The file is not there, or was deleted meanwhile.</exception>
    public async Task<byte[]> ReadAsync(string tenant, string id, string name, long position)
    {
        Sql chunk = $"""
            SELECT data FROM {_table} WHERE tenant = {tenant} AND id = {id} AND name = {name} AND position = {position}
              AND EXISTS (SELECT 1 FROM {_owners} WHERE tenant = {tenant} AND id = {id})
            """;
        return await database.FindAsync(tenant, chunk, row => (byte[])row[0])
            ?? throw RefusalException.NotFound("file");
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
}

namespace CnmGrid.Storage;

/// <summary>The files that a search's silos share while it runs. They lie among its results, and go when it ends.</summary>
internal sealed class ShelfStore(Database database, SearchStore searches)
{
    /// <summary>No result's name has it.</summary>
    private const string Prefix = "~";

    /// <summary>The name of one among the search's results.</summary>
    public static string NameOf(string file) => Prefix + file;

    public static Task<int> ClearAsync(Session session, SearchKey key) =>
        session.ExecuteAsync($"DELETE FROM result_chunks WHERE {key} AND name LIKE {Prefix + "%"}");

    /// <summary>Stores a file, unless it is there.</summary>
    /// <exception cref="RefusalException">The search has ended or is gone.</exception>
    public Task<long> PutAsync(SearchKey key, string file, Stream content) =>
        database.WriteFilesAsync(key.Tenant, async session =>
        {
            var bytes = await searches.Results.WriteAsync(session, key.Tenant, key.Id, NameOf(file), content);

            // This locks the search's row, so it cannot end between here and the commit.
            var isWanted =
                await session.ExecuteAsync(
                    $"UPDATE searches SET in_hand = in_hand WHERE {key} AND {SearchStore.Unfinished}"
                ) > 0;
            return isWanted ? bytes : throw RefusalException.NotFound("search");
        });
}

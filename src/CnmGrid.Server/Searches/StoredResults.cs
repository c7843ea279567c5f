using System.Text.Json;

namespace CnmGrid.Server.Searches;

/// <summary>Reads back the files of finished searches.</summary>
internal static class StoredResults
{
    /// <summary>The warnings with their codes, which result.json lacks.</summary>
    public const string WarningsFile = "warnings.json";

    /// <summary>
    /// A copy of one file, which the caller disposes. Null if there is no such file, or its owner is gone.
    /// </summary>
    public static async Task<ScratchFile?> FindAsync(
        this Chunks files,
        string tenant,
        string id,
        string name,
        CancellationToken cancellation
    )
    {
        var copy = new ScratchFile();
        try
        {
            await files.CopyToAsync(tenant, id, name, copy.Stream, cancellation);
            return copy;
        }
        catch (Exception failure)
        {
            copy.Dispose();
            if (failure is RefusalException { Reason: Refusal.NotFound })
            {
                return null;
            }

            throw;
        }
    }

    extension(Store store)
    {
        /// <inheritdoc cref="FindAsync"/>
        public Task<ScratchFile?> FindFileAsync(SearchKey search, string name, CancellationToken cancellation) =>
            store.Searches.Results.FindAsync(search.Tenant, search.Id, name, cancellation);

        public async Task<IStoredResult> ResultAsync(SearchKey search, CancellationToken cancellation)
        {
            using var saved = await store.FindFileAsync(search, ResultDocument.FileName, cancellation)
                ?? throw RefusalException.NotFound("search");
            return ResultJson.Read(saved.OpenRead(), ResultDocument.FileName);
        }

        public async Task<Warning[]> WarningsAsync(SearchKey search, CancellationToken cancellation)
        {
            using var saved = await store.FindFileAsync(search, WarningsFile, cancellation);
            return saved is null
                ? [.. (await store.ResultAsync(search, cancellation)).Warnings.Select(Warning.Uncoded)]
                : JsonSerializer.Deserialize<Warning[]>(saved.OpenRead(), DocumentJson.WithRequests)!;
        }
    }
}

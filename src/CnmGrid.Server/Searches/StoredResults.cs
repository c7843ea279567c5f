using System.Text.Json;

namespace CnmGrid.Server.Searches;

/// <summary>Reads back the files of finished searches.</summary>
internal static class StoredResults
{
    /// <summary>The warnings with their codes, which result.json lacks.</summary>
    public const string WarningsFile = "warnings.json";

    extension(Store store)
    {
        /// <summary>
        /// A copy of one file, which the caller disposes. Null if the search has no such file, or is gone.
        /// </summary>
        public async Task<ScratchFile?> FindFileAsync(SearchKey search, string name, CancellationToken cancellation)
        {
            var copy = new ScratchFile();
            try
            {
                await store.Searches.Results.CopyToAsync(search.Tenant, search.Id, name, copy.Stream, cancellation);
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

using Microsoft.Data.Sqlite;

namespace CnmGrid.Server.Searches;

/// <summary>The store in a result folder, which keeps the fits of its recent runs.</summary>
internal sealed class FolderStore(string folder) : IDisposable
{
    public const string FileName = "fits.db";

    private const string Tenant = "local";

    /// <summary>The path of standard input, and of any other data that cannot be read again.</summary>
    private const string NoFile = "-";

    /// <summary>Enough to go back and forth between a few sets of options, without the file growing for ever.</summary>
    private const int RunsKept = 5;

    public Store Store { get; } = new(new SqliteDatabase(Path.Combine(folder, FileName), durable: false));

    /// <summary>The path of the file that was last fitted into a folder, if it is known.</summary>
    public static async Task<string?> LastInputAsync(string folder)
    {
        if (!File.Exists(Path.Combine(folder, FileName)))
        {
            return null;
        }

        using var own = new FolderStore(folder);
        return await own.ExplainingFaultsAsync(async () =>
        {
            await own.Store.Database.PrepareAsync(upgrades: true);
            var searches = await own.Store.Searches.ListAsync(Tenant, null, RunsKept);
            var last = searches.Find(search => search.State == SearchState.Done);
            var path = last is null ? null : (await own.Store.Datasets.GetAsync(Tenant, last.Order.Dataset)).Name;
            return path == NoFile ? null : path;
        });
    }

    /// <summary>
    /// Notes where a result that was computed elsewhere came from, so that a rerun does not take an earlier run's file.
    /// </summary>
    /// <param name="path">Null if it is not known.</param>
    public static async Task NoteInputAsync(string folder, string? path, SearchRequest request)
    {
        if (File.Exists(Path.Combine(folder, FileName)))
        {
            using var own = new FolderStore(folder);
            await own.Store.Runs.FinishAsync(await own.AddSearchAsync(path ?? NoFile, request, fresh: false), []);
        }
    }

    /// <summary>Gives another folder a copy of a folder's fits, in place of its own, which only save time.</summary>
    public static async Task ShareFitsAsync(string from, string to)
    {
        var source = Path.GetFullPath(Path.Combine(from, FileName));
        var target = Path.GetFullPath(Path.Combine(to, FileName));
        if (source == target || !File.Exists(source))
        {
            return;
        }

        ResultFolder.Prepare(to);
        using var own = new FolderStore(from);
        await own.ExplainingFaultsAsync(() => ((SqliteDatabase)own.Store.Database).CopyToAsync(target));

        // The result that is there until the new one is written did not come from the other folder's file.
        if (File.Exists(Path.Combine(to, ResultDocument.FileName)))
        {
            await NoteInputAsync(to, path: null, new SearchRequest());
        }
    }

    /// <summary>Stores a search of the file at <paramref name="path"/>, and forgets the oldest ones.</summary>
    public Task<SearchKey> AddSearchAsync(string path, SearchRequest request, bool fresh) =>
        ExplainingFaultsAsync(async () =>
        {
            await Store.Database.PrepareAsync(upgrades: true);
            await Store.Tenants.AddAsync(Tenant, new TenantLimits());
            foreach (var old in (await Store.Datasets.ListAsync(Tenant, null, int.MaxValue)).Skip(RunsKept - 1))
            {
                await Store.Datasets.DeleteAsync(Tenant, old.Id);
            }

            var whole = path == NoFile || InputFile.IsRemote(path) ? path : Path.GetFullPath(path);
            var dataset = await Store.Datasets.AddAsync(Tenant, whole, "", content: null, idempotencyKey: null);
            var order = new NewSearch(dataset.Id, request.ToStoredJson(), fresh);
            return (await Store.Searches.AddAsync(Tenant, order, idempotencyKey: null))!.Key;
        });

    public void Dispose() => Store.Dispose();

    private async Task<T> ExplainingFaultsAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (SqliteException failure)
        {
            throw new InputException(
                $"The fits stored in '{Path.Combine(folder, FileName)}' cannot be used "
                    + $"({failure.Message.TrimEnd('.')}). "
                    + "Delete that file, which only saves time, or choose another --out."
            );
        }
    }
}

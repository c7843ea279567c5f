using CnmGrid.Cli.Remote;
using CnmGrid.Server.Searches;

namespace CnmGrid.Cli.Commands;

/// <summary>Finds the finished searches that rerun, choose and bootstrap name, here or on a server.</summary>
internal static class StoredSearches
{
    /// <summary>
    /// The server that holds the named searches. A result on this machine is run here, whatever CNMGRID_SERVER says.
    /// </summary>
    public static ApiClient? ServerFor(string[] named, ParseResult parsed, Option<string?> server, string? moved = null)
    {
        var local = Array.Find(named, name =>
            File.Exists(name) || File.Exists(Path.Combine(name, ResultDocument.FileName))
        );
        if (local is null)
        {
            return moved is not null && !string.IsNullOrEmpty(parsed.GetSetting(server))
                ? throw new InputException("A server keeps the search's data, so leave --data out.")
                : ApiClient.Open(parsed.GetSetting(server));
        }

        return parsed.GetValue(server) is null
            ? null
            : throw new InputException(
                $"'{local}' is a result on this machine, so leave --server out. "
                    + "A server takes a search's id, which 'cnmgrid searches list' shows."
            );
    }

    /// <summary>
    /// A stored result's folder, and the file to fit: the one given, or else the one that the folder was last fitted
    /// from.
    /// </summary>
    public static async Task<(string Folder, string Data)> LocateAsync(string stored, string? data)
    {
        var home = Directory.Exists(stored) ? stored : Path.GetDirectoryName(Path.GetFullPath(stored))!;
        data ??= await FolderStore.LastInputAsync(home);
        return (
            home,
            data ?? throw new InputException("The result does not say where its data is. Name the file with --data.")
        );
    }
}

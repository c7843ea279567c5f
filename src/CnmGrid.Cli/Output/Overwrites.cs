using CnmGrid.Reports.Jobs;

namespace CnmGrid.Cli.Output;

/// <summary>Guards what a search's results would replace in their folder.</summary>
internal static class Overwrites
{
    /// <summary>A bootstrap takes long, so losing one must not come as a surprise.</summary>
    public static void Announce(string folder)
    {
        if (ResultJson.ReplicatesIn(folder) is { } replicates)
        {
            Terminal.Note(
                "replacing-bootstrap",
                $"This will replace the result in {folder}, and its bootstrap of "
                    + $"{Wording.Count(replicates, "replicate")}. "
                    + "To keep them, press Ctrl-C and give another --out."
            );
        }
    }

    /// <summary>The path of the input, unless the results would take its place.</summary>
    public static string Spared(string path, string folder, SearchRequest request) =>
        path.Length > 0
        && JobFiles
            .For(request)
            .Concat(ResultFolder.StaleIn(folder))
            .Any(name => Path.GetFullPath(Path.Combine(folder, name)) == Path.GetFullPath(path))
            ? throw new InputException($"The results would overwrite '{path}'. Choose another folder with --out.")
            : path;
}

namespace CnmGrid.Reports.Documents;

/// <summary>
/// Files that are written beside their final names and renamed once all are whole, so that a failure leaves the old
/// ones.
/// </summary>
internal sealed class ResultFolder(string path) : IDisposable
{
    /// <summary>
    /// The files that only some searches write, each with a text near its start that tells it from a user's own.
    /// </summary>
    private static readonly (string Name, string Mark)[] Occasional =
    [
        (Changes.FileName, "\"sentences\": ["),
        (GroupsDocument.TableName, GroupsDocument.Headings),
    ];

    private readonly List<(FileStream Stream, string Target)> _pending = [];

    /// <summary>
    /// The names of what an earlier search left, which would pass for the next one's and so is removed.
    /// </summary>
    public static IEnumerable<string> StaleIn(string folder) =>
        from file in Occasional
        let path = Path.Combine(folder, file.Name)
        where
            File.Exists(path)
            && File.ReadLines(path).Take(5).Any(line => line.Contains(file.Mark, StringComparison.Ordinal))
        select file.Name;

    /// <summary>Creates the folder and proves that it can be written, before any work is spent.</summary>
    public static void Prepare(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
            using var probe = new ResultFolder(path);
            probe.Create(ResultDocument.FileName);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"Results cannot be written to '{path}' ({failure.Message.TrimEnd('.')}). "
                    + "Choose another folder with --out."
            );
        }
    }

    public Stream Create(string name)
    {
        var stream = new FileStream(
            Path.Combine(path, $".{name}.{Guid.NewGuid():N}.partial"),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.None,
            bufferSize: 0
        );
        _pending.Add((stream, Path.Combine(path, name)));
        return stream;
    }

    public void Commit()
    {
        foreach (var (stream, _) in _pending)
        {
            stream.Flush(flushToDisk: true);
            stream.Dispose();
        }

        foreach (var name in StaleIn(path))
        {
            File.Delete(Path.Combine(path, name));
        }

        _pending.ForEach(file => File.Move(file.Stream.Name, file.Target, overwrite: true));
        _pending.Clear();
    }

    public void Dispose()
    {
        foreach (var (stream, _) in _pending)
        {
            stream.Dispose();
            File.Delete(stream.Name);
        }
    }
}

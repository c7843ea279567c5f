namespace CnmGrid.Files.Results;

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
        (Reruns.Changes.FileName, "\"sentences\": ["),
        (Groups.GroupFiles.TableName, Groups.GroupFiles.Headings),
    ];

    private readonly List<(FileStream Stream, string Target)> _pending = [];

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

        // What an earlier search left would pass for this one's.
        foreach (var (name, mark) in Occasional)
        {
            var stale = Path.Combine(path, name);
            if (
                File.Exists(stale)
                && File.ReadLines(stale).Take(5).Any(line => line.Contains(mark, StringComparison.Ordinal))
            )
            {
                File.Delete(stale);
            }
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

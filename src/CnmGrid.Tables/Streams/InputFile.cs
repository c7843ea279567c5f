namespace CnmGrid.Tables.Streams;

/// <summary>
/// A user's file, which can be opened as often as reading needs. A pipe is first copied to a scratch file.
/// </summary>
internal sealed class InputFile(string name, Func<Stream> open, IDisposable? owner = null) : IDisposable
{
    public const long MostBytes = 20L << 30;

    public const string ObjectPrefix = "s3://";
    public const string QueryPrefix = "sql:";

    private Stream? _latest;

    /// <summary>The file's name without its folder, or "-" for standard input.</summary>
    public string Name => name;

    /// <summary>Whether it is known to be as it was when it was first opened.</summary>
    public Func<bool> IsUntouched { get; init; } = () => false;

    /// <summary>Whether a path names an object in a store, or a query.</summary>
    public static bool IsRemote(string path) =>
        path.StartsWith(ObjectPrefix, StringComparison.Ordinal)
        || path.StartsWith(QueryPrefix, StringComparison.Ordinal);

    public static string NameOf(string path) =>
        path.StartsWith(QueryPrefix, StringComparison.Ordinal) ? "query" : Path.GetFileName(path);

    public static InputFile At(string path, CancellationToken cancellation)
    {
        if (path == "-")
        {
            return Spool(path, Console.OpenStandardInput(), cancellation);
        }

        try
        {
            Stream Open() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
            (long Length, DateTime Written) Stamp() =>
                new FileInfo(path) is var link
                && (link.ResolveLinkTarget(returnFinalTarget: true) ?? link) is FileInfo { Exists: true } file
                    ? (file.Length, file.LastWriteTimeUtc)
                    : default;

            using var probe = Open();
            var first = Stamp();

            // Some file systems keep times to two seconds, so a file that is newer could change unseen.
            var isSettled = first != default && first.Written < DateTime.UtcNow.AddSeconds(-2);
            return probe.CanSeek
                ? new InputFile(Path.GetFileName(path), Open) { IsUntouched = () => isSettled && Stamp() == first }
                : Spool(Path.GetFileName(path), probe, cancellation);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or ArgumentException and not InputException)
        {
            if (Directory.Exists(path))
            {
                throw new InputException($"'{path}' is a folder. Name a file in it.");
            }

            throw new InputException(
                File.Exists(path)
                    ? $"'{path}' cannot be read: {failure.Message}"
                    : $"There is no file '{path}'. Check its name and folder."
            );
        }
    }

    public long Length
    {
        get
        {
            using var stream = open();
            return stream.CanSeek ? stream.Length : 0;
        }
    }

    public Stream Open() => _latest = open();

    /// <summary>
    /// How much of the file the read in hand has passed, for another thread to show. Null between reads.
    /// </summary>
    public double? ShareRead()
    {
        try
        {
            return _latest is { CanSeek: true, Length: > 0 } stream ? (double)stream.Position / stream.Length : null;
        }
        catch (ObjectDisposedException)
        {
            return null;
        }
    }

    public void Dispose() => owner?.Dispose();

    private static InputFile Spool(string name, Stream pipe, CancellationToken cancellation)
    {
        var scratch = ScratchFile.From(pipe, MostBytes, cancellation);
        return new InputFile(name, scratch.OpenRead, scratch) { IsUntouched = () => true };
    }
}

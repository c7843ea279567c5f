namespace CnmGrid.Files.Reading;

/// <summary>
/// A user's file, which can be opened as often as reading needs. A pipe is first copied to a scratch file.
/// </summary>
internal sealed class InputFile(string name, Func<Stream> open, IDisposable? owner = null) : IDisposable
{
    public const long MostBytes = 20L << 30;

    /// <summary>The file's name without its folder, or "-" for standard input.</summary>
    public string Name => name;

    public static InputFile At(string path, CancellationToken cancellation)
    {
        if (path == "-")
        {
            return Spool(path, Console.OpenStandardInput(), cancellation);
        }

        try
        {
            Stream Open() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
            using var probe = Open();
            return probe.CanSeek
                ? new InputFile(Path.GetFileName(path), Open)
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

    public Stream Open() => open();

    public void Dispose() => owner?.Dispose();

    private static InputFile Spool(string name, Stream pipe, CancellationToken cancellation)
    {
        var scratch = ScratchFile.From(pipe, MostBytes, cancellation);
        return new InputFile(name, scratch.OpenRead, scratch);
    }
}

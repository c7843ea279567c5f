namespace CnmGrid.Tables.Streams;

/// <summary>
/// A private temporary file that can be read several times, and is gone when this is disposed or the process dies.
/// </summary>
internal sealed class ScratchFile : IDisposable
{
    public ScratchFile()
    {
        var path = Path.GetTempFileName();
        Stream = new FileStream(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            1 << 16,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }
    }

    /// <summary>For writing.</summary>
    public FileStream Stream { get; }

    /// <summary>
    /// Whether a failure is that of a full disk or a spent quota, by the codes of Linux, macOS and Windows.
    /// </summary>
    public static bool IsFull(Exception failure) =>
        failure is IOException && (failure.HResult & 0xFFFF) is 28 or 122 or 69 or 112 or 39;

    /// <summary>Copies a stream that can be read only once.</summary>
    /// <exception cref="InputException">It is longer than <paramref name="limit"/>.</exception>
    public static ScratchFile From(Stream source, long limit, CancellationToken cancellation)
    {
        var scratch = new ScratchFile();
        try
        {
            var buffer = new byte[1 << 16];
            for (int read; (read = source.Read(buffer)) > 0; )
            {
                cancellation.ThrowIfCancellationRequested();
                scratch.Stream.Write(buffer, 0, read);
                if (scratch.Stream.Position > limit)
                {
                    throw new InputException(
                        $"The input is larger than the limit of {limit >> 30} GB. Fit a sample of its rows."
                    );
                }
            }

            return scratch;
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    /// <summary>A new reader at the start, with a position of its own. Disposing it leaves the file open.</summary>
    public Stream OpenRead()
    {
        // Readers may be opened on several threads at once.
        lock (Stream)
        {
            Stream.Flush();
        }

        return new BufferedStream(new View(Stream.SafeFileHandle), 1 << 16);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        catch (IOException)
        {
            // What could not be flushed is no longer wanted.
        }
    }

    private sealed class View(Microsoft.Win32.SafeHandles.SafeFileHandle handle) : SeekableReader
    {
        public override long Length => RandomAccess.GetLength(handle);

        protected override int ReadAt(long position, Span<byte> buffer) => RandomAccess.Read(handle, buffer, position);
    }
}

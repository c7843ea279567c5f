using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Output;

/// <summary>
/// Tells on standard error how far a file has been read, now and then. A file that is read quickly shows nothing.
/// </summary>
internal sealed class FileProgress : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(2);

    private readonly Timer _timer;
    private int _pass = 1;
    private double _shown;

    public FileProgress(InputFile file) => _timer = new Timer(_ => Show(file), null, Pause, Pause);

    public void Dispose() => _timer.Dispose();

    private void Show(InputFile file)
    {
        if (file.ShareRead() is { } share)
        {
            _pass += share < _shown ? 1 : 0;
            _shown = share;
            Terminal.Progress("reading", share, $"reading{(_pass > 1 ? " again" : "")}");
        }
    }
}

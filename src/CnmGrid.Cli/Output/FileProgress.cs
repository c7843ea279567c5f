using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Output;

/// <summary>
/// Tells on standard error how far a file has been read: in a bar on a terminal, and otherwise in a line now and then. A file that is read quickly shows nothing.
/// </summary>
internal sealed class FileProgress : IDisposable
{
    private const int BarWidth = 12;
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(2);

    private readonly Lock _gate = new();
    private readonly Timer _timer;
    private readonly TimeLeft _left = new(TimeProvider.System);
    private readonly LinePace _pace = new();
    private readonly bool _hasBar;
    private int _pass = 1;
    private double _shown;
    private int _width;
    private bool _hasEnded;

    /// <param name="printsRows">Whether rows go to standard output meanwhile, which a bar would break into.</param>
    public FileProgress(InputFile file, bool printsRows = false)
    {
        _hasBar = Terminal.CanDraw && (!printsRows || Console.IsOutputRedirected);
        _timer = new Timer(_ => Show(file), null, Pause, Pause / 4);
    }

    public void Dispose()
    {
        _timer.Dispose();
        lock (_gate)
        {
            _hasEnded = true;
            Console.Error.Write(_width > 0 ? $"\r{new string(' ', _width)}\r" : "");
        }
    }

    private void Show(InputFile file)
    {
        lock (_gate)
        {
            if (_hasEnded || file.ShareRead() is not { } share)
            {
                return;
            }

            _pass += share < _shown ? 1 : 0;
            _shown = share;
            var text = $"reading{(_pass > 1 ? " again" : "")}{_left.At(share)}";
            if (_hasBar)
            {
                var line = $"{new string('━', (int)(share * BarWidth)), -BarWidth} {100 * share, 3:F0}% {text}";
                _width = Math.Max(_width, line.Length);
                Console.Error.Write($"\r{line.PadRight(_width)}");
            }
            else if (_pace.IsDue($"{_pass}"))
            {
                Terminal.Progress("reading", share, text);
            }
        }
    }
}

namespace CnmGrid.Cli.Output;

/// <summary>Thins out lines of progress as the work goes on, so that an hour of it does not fill a log.</summary>
internal sealed class LinePace
{
    private readonly long _began = Environment.TickCount64;
    private long _shownAt;

    /// <summary>That of the last line.</summary>
    public string Stage { get; private set; } = "";

    /// <summary>Whether to show a line now. A new stage always gets one.</summary>
    public bool IsDue(string stage)
    {
        var now = Environment.TickCount64;
        if (stage == Stage && now - _shownAt <= Math.Clamp((now - _began) / 5, 2000, 60_000))
        {
            return false;
        }

        (Stage, _shownAt) = (stage, now);
        return true;
    }
}

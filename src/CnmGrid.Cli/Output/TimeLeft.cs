namespace CnmGrid.Cli.Output;

/// <summary>Estimates when a pass over a file will end, from its pace so far. A search has no such pace, and gets none.</summary>
internal sealed class TimeLeft(TimeProvider clock)
{
    /// <summary>A pass is slower at first, while its code is compiled.</summary>
    private static readonly TimeSpan Settled = TimeSpan.FromSeconds(3);

    private (long Time, double Share)? _first;
    private double _latest;

    /// <summary>Words to follow the pass's name, or none while it is too soon to tell.</summary>
    /// <param name="share">How far the pass has come. A fall begins another.</param>
    public string At(double share)
    {
        var first = _first is { } known && share >= _latest ? known : (Time: clock.GetTimestamp(), Share: share);
        (_first, _latest) = (first, share);
        var passed = clock.GetElapsedTime(first.Time);
        if (passed < Settled || share <= first.Share)
        {
            return "";
        }

        var seconds = passed.TotalSeconds * (1 - share) / (share - first.Share);
        var left = seconds switch
        {
            < 90 => $"{5 * Math.Ceiling(seconds / 5):F0} s",
            < 90 * 60 => $"{seconds / 60:F0} min",
            _ => $"{seconds / 3600:F1} h",
        };
        return $", about {left} more for this pass";
    }
}

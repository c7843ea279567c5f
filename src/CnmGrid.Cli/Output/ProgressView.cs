using CnmGrid.Contracts;
using Spectre.Console;

namespace CnmGrid.Cli.Output;

/// <summary>Runs a search, reporting as it goes, and returns where it ended.</summary>
internal delegate Task<SearchPulse> ReportingSearch(Action<SearchPulse> report);

/// <summary>
/// A search's progress on standard error: a bar on a terminal, and otherwise a plain line now and then.
/// </summary>
internal static class ProgressView
{
    /// <summary>The stage after a local search, whose progress starts again from 0.</summary>
    public const string Writing = "writing";

    public static async Task ShowAsync(SearchRequest request, ReportingSearch search)
    {
        var criterion = request.ToOptions().Criterion;
        var unit = request.Input.By is null ? "fit" : "group";
        string Describe(SearchPulse pulse) =>
            Wording.Count(pulse.FitsDone, unit)
            + (pulse.Leader is null ? "" : $"; best so far {pulse.Leader}, {criterion.Label} {pulse.Score:F1}");
        var plain =
            Terminal.TellsJson || Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb";
        var end = await (plain ? ShowLinesAsync(search, Describe) : ShowBarAsync(search, Describe));
        var reuse =
            end.FitsReused > 0 ? $": {end.FitsReused:N0} reused, {end.FitsDone - end.FitsReused:N0} computed" : "";
        Terminal.Note("searched", $"Searched {Wording.Count(end.FitsDone, unit)}{reuse}.");
    }

    private static Task<SearchPulse> ShowLinesAsync(ReportingSearch search, Func<SearchPulse, string> describe)
    {
        var began = Environment.TickCount64;
        var stage = "";
        var shownAt = 0L;
        return search(pulse =>
        {
            // The lines thin out as the search goes on, so that an hour's search does not fill a log.
            var now = Environment.TickCount64;
            if (
                pulse.FitsDone > 0
                && (stage != Writing || pulse.Stage == Writing)
                && (pulse.Stage != stage || now - shownAt > Math.Clamp((now - began) / 5, 2000, 60_000))
            )
            {
                stage = pulse.Stage;
                shownAt = now;
                Terminal.Progress(stage, pulse.Fraction, $"{stage}: {describe(pulse)}", pulse.FitsDone);
            }
        });
    }

    private static Task<SearchPulse> ShowBarAsync(ReportingSearch search, Func<SearchPulse, string> describe)
    {
        var console = AnsiConsole.Create(
            new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        var description = new TaskDescriptionColumn { Alignment = Justify.Left };
        var progress = console
            .Progress()
            .Columns(new ProgressBarColumn { Width = 12 }, new PercentageColumn(), description);
        return progress
            .AutoClear(true)
            .StartAsync(view =>
            {
                var bar = view.AddTask("starting", maxValue: 1);
                return search(pulse =>
                {
                    var isWriting = pulse.Stage == Writing;
                    bar.Value = isWriting ? pulse.Fraction : Math.Max(bar.Value, pulse.Fraction);
                    bar.Description = isWriting ? "writing the rows" : Markup.Escape(describe(pulse));
                });
            });
    }
}

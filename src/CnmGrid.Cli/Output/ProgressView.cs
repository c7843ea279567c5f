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
        var left = new TimeLeft(TimeProvider.System);
        string Describe(SearchPulse pulse) =>
            pulse.Stage == Writing
                ? $"writing the rows{left.At(pulse.Fraction)}"
                : Wording.Count(pulse.FitsDone, unit)
                    + (pulse.Leader is null ? "" : $"; best so far {pulse.Leader}, {criterion.Label} {pulse.Score:F1}");

        var end = await (Terminal.CanDraw ? ShowBarAsync(search, Describe) : ShowLinesAsync(search, Describe));
        var reuse =
            end.FitsReused > 0 ? $": {end.FitsReused:N0} reused, {end.FitsDone - end.FitsReused:N0} computed" : "";
        Terminal.Note("searched", $"Searched {Wording.Count(end.FitsDone, unit)}{reuse}.");
    }

    private static Task<SearchPulse> ShowLinesAsync(ReportingSearch search, Func<SearchPulse, string> describe)
    {
        var pace = new LinePace();
        return search(pulse =>
        {
            var text = pulse.Stage == Writing ? describe(pulse) : $"{pulse.Stage}: {describe(pulse)}";
            if (pulse.FitsDone > 0 && (pace.Stage != Writing || pulse.Stage == Writing) && pace.IsDue(pulse.Stage))
            {
                Terminal.Progress(pulse.Stage, pulse.Fraction, text, pulse.FitsDone);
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
                    bar.Description = Markup.Escape(describe(pulse));
                });
            });
    }
}

using System.Text.Json;

namespace CnmGrid.Cli.Output;

/// <summary>
/// Results go to standard output and all else to standard error, with control characters in users' text spelt out.
/// </summary>
internal static class Terminal
{
    /// <summary>Output that goes to a file has one width, so that it is the same wherever it is made.</summary>
    private const int FileWidth = 100;

    public static void Print(IEnumerable<string> lines) =>
        Console.Out.Write(string.Concat(lines.Select(line => Wording.Printable(line) + Environment.NewLine)));

    /// <summary>Whether standard error is for a program, which gets each event as a line of JSON.</summary>
    public static bool TellsJson { get; set; }

    /// <summary>Whether standard error is a screen on which a bar can be drawn.</summary>
    public static bool CanDraw =>
        !TellsJson && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    /// <summary>On a terminal it is wrapped between words. In a log each message stays on one line.</summary>
    public static void Tell(ProgramEvent told)
    {
        told = told with { Message = Wording.Printable(told.Message) };
        if (TellsJson)
        {
            Console.Error.WriteLine(JsonSerializer.Serialize(told, EventJson.Default.ProgramEvent));
            return;
        }

        var text = told.Kind is "warning" or "error" ? $"{told.Kind}: {told.Message}" : told.Message;
        Console.Error.WriteLine(
            Console.IsErrorRedirected ? text : string.Join(Environment.NewLine, Wrap(text, Console.WindowWidth))
        );
    }

    public static void Note(string code, string text, string? searchId = null) =>
        Tell(new ProgramEvent("note", code, text) { SearchId = searchId });

    public static void Progress(string stage, double fraction, string text, int? fitsDone = null) =>
        Tell(new("progress", stage, $"{100 * fraction, 3:F0}% {text}") { Fraction = fraction, FitsDone = fitsDone });

    public static void Warn(IEnumerable<Warning> warnings)
    {
        foreach (var warning in warnings)
        {
            Tell(new ProgramEvent("warning", warning.Code, warning.Message));
        }
    }

    /// <summary>Breaks each sentence between words, with its later lines indented.</summary>
    public static IEnumerable<string> Wrap(params IEnumerable<string?> sentences) =>
        sentences
            .OfType<string>()
            .SelectMany(text => Wrap(text, Console.IsOutputRedirected ? FileWidth : Console.WindowWidth));

    private static IEnumerable<string> Wrap(string text, int width)
    {
        // Some terminals do not tell their width.
        width = width < 20 ? FileWidth : width;
        var line = "";
        foreach (var word in text.Split(' '))
        {
            if (line.Length + word.Length >= width && line.Trim().Length > 0)
            {
                yield return line;
                line = " ";
            }

            line += line.Length == 0 ? word : " " + word;
        }

        yield return line;
    }

    /// <param name="alignment">l or r for each column; the last letter serves for the rest.</param>
    public static IEnumerable<string> Table(string alignment, string[] headings, IEnumerable<string[]> rows)
    {
        var all = rows.Prepend(headings).Select(row => Array.ConvertAll(row, Wording.Printable)).ToList();
        var widths = headings.Select((_, j) => all.Max(row => row[j].Length)).ToArray();
        string Padded(string cell, int j) =>
            alignment[Math.Min(j, alignment.Length - 1)] == 'l' ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]);
        return all.Select(row => string.Join("  ", row.Take(widths.Length).Select(Padded)).TrimEnd());
    }
}

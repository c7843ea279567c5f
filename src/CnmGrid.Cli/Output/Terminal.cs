using CnmGrid.Files;

namespace CnmGrid.Cli.Output;

/// <summary>
/// Results go to standard output and all else to standard error, with control characters in users' text spelt out.
/// </summary>
internal static class Terminal
{
    /// <summary>Output that goes to a file has one width, so that it is the same wherever it is made.</summary>
    private static int Width => Console.IsOutputRedirected || Console.WindowWidth < 20 ? 100 : Console.WindowWidth;

    public static void Print(IEnumerable<string> lines) =>
        Console.Out.Write(string.Concat(lines.Select(line => Wording.Printable(line) + Environment.NewLine)));

    public static void Note(string text) => Console.Error.WriteLine(Wording.Printable(text));

    public static void Error(string text) => Note($"error: {text}");

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Note($"warning: {warning}");
        }
    }

    /// <summary>Breaks a sentence between words, with its later lines indented.</summary>
    public static IEnumerable<string> Wrap(string text)
    {
        var line = "";
        foreach (var word in text.Split(' '))
        {
            if (line.Length + word.Length >= Width && line.Trim().Length > 0)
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
        return all.Select(row =>
            string.Join(
                    "  ",
                    widths.Select(
                        (width, j) =>
                            alignment[Math.Min(j, alignment.Length - 1)] == 'l'
                                ? row[j].PadRight(width)
                                : row[j].PadLeft(width)
                    )
                )
                .TrimEnd()
        );
    }
}

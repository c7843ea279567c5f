using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Formats;

/// <summary>The events of a flow cytometry file: FCS 2.0 to 3.2, in list mode.</summary>
internal static partial class FcsRecords
{
    /// <summary>A clock rises this many times for each time that it falls, as when its counter wraps.</summary>
    private const int RisesPerFall = 20;

    public static bool Recognises(byte[] head) =>
        head is [(byte)'F', (byte)'C', (byte)'S', _, (byte)'.', _, 32, 32, 32, 32, ..];

    public static Source Open(Func<Stream> open, Reading reading)
    {
        using var stream = open();
        var keywords = FcsKeywords.Read(stream);
        if (keywords.Find("$MODE")?.Trim() is not (null or "L" or "l"))
        {
            throw new InputException(
                "The FCS file holds histograms, and not a list of events. Export it in list mode."
            );
        }

        var channels = Enumerable
            .Range(1, (int)keywords.Whole("$PAR", 1, 10_000))
            .Select(n => FcsChannel.Of(keywords, n))
            .ToArray();
        var eventBytes = channels.Sum(channel => channel.Bytes);
        var (start, count) = keywords.Data(eventBytes, reading);
        if (start > stream.Length - (count * eventBytes))
        {
            throw new InputException($"The FCS file is cut short of its {count:N0} events. Export or copy it again.");
        }

        IEnumerable<double[]> Events() => Read(open(), start, count, channels);
        var names = Array.ConvertAll(channels, channel => channel.Name);
        var all = Enumerable.Range(0, names.Length).ToList();
        var seen = Look(Events(), channels, reading.Cancellation);
        string Keyword(int j, string suffix) => NumberText.Trim(keywords.Find($"$P{j + 1}{suffix}") ?? "");
        var clocks = all.FindAll(j =>
            ClockName().IsMatch(names[j])
            || ClockName().IsMatch(Keyword(j, "TYPE"))
            || seen[j].Rises > RisesPerFall * (seen[j].Falls + 1)
        );
        var scale = new FcsScale(
            keywords,
            names,
            [.. all.Except(clocks).Where(j => !ScatterName().IsMatch(names[j]))],
            reading.Options
        );
        Note(
            keywords,
            [
                .. all.Except(clocks)
                    .Where(j => seen[j].OffScale > 1)
                    .Select(j => $"{Wording.Quote(names[j])} ({seen[j].OffScale:N0})"),
            ],
            reading
        );

        Record Scaled(double[] values, int index)
        {
            scale.Apply(values);
            return new Record(index + 1, Array.ConvertAll(values, value => new Field(value)));
        }

        return new Source(() => Events().Select(Scaled))
        {
            Names = names,
            Roles = clocks.ToDictionary(j => j, _ => "the instrument's clock"),
            Labels = all.Where(j => Keyword(j, "S") != "" && Keyword(j, "S") != names[j])
                .ToDictionary(j => j, j => Keyword(j, "S")),
            IsFromInstrument = true,
        };
    }

    private static void Note(FcsKeywords keywords, List<string> offScale, Reading reading)
    {
        if (!reading.Options.Compensate)
        {
            var remedy = FcsScale.MatrixKeyword(keywords) is null
                ? "export compensated values"
                : "--compensate applies the file's own matrix";
            var scale =
                reading.Options.Asinh > 0
                    ? ""
                    : "Read the FCS file's events on their linear scale, which --asinh changes. ";
            reading.Note("uncompensated", $"{scale}No compensation is applied: if the channels need it, {remedy}.");
        }

        if (offScale.Count > 0)
        {
            reading.Note(
                "off-scale",
                "Some events are at the top of their channel's range, and their true values are higher: "
                    + $"{Wording.Join(offScale)}."
            );
        }

        if (keywords.Find("$NEXTDATA")?.Trim('0', ' ').Length > 0)
        {
            reading.Note("further-data-sets", "The FCS file holds further data sets, and only its first is read.");
        }
    }

    private static (long Rises, long Falls, long OffScale)[] Look(
        IEnumerable<double[]> events,
        FcsChannel[] channels,
        CancellationToken cancellation
    )
    {
        var seen = new (long Rises, long Falls, long OffScale)[channels.Length];
        double[]? last = null;
        foreach (var values in events)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var j = 0; j < values.Length; j++)
            {
                seen[j].Rises += values[j] > last?[j] ? 1 : 0;
                seen[j].Falls += values[j] < last?[j] ? 1 : 0;
                seen[j].OffScale += channels[j].IsOffScale(values[j]) ? 1 : 0;
            }

            last = values;
        }

        return seen;
    }

    private static IEnumerable<double[]> Read(Stream stream, long start, long events, FcsChannel[] channels)
    {
        using var owned = stream;
        stream.Position = start;
        var bytes = new byte[channels.Sum(channel => channel.Bytes)];
        for (var line = 1L; line <= events; line++)
        {
            stream.ReadExactly(bytes);
            var values = new double[channels.Length];
            for (int j = 0, at = 0; j < values.Length; at += channels[j++].Bytes)
            {
                values[j] = channels[j].Read(bytes.AsSpan(at, channels[j].Bytes));
            }

            yield return values;
        }
    }

    [GeneratedRegex(@"^(time(stamp)?([ _-]?([lm]sw|\d))?|t[lm]sw|hdr-.*)$", RegexOptions.IgnoreCase)]
    private static partial Regex ClockName();

    [GeneratedRegex(@"^([a-z]?[fs]sc|[fs]s\b|event.?length|width|center|offset|residual)", RegexOptions.IgnoreCase)]
    private static partial Regex ScatterName();
}

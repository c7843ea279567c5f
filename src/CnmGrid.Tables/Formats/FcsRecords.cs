using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Formats;

/// <summary>The events of a flow cytometry file: FCS 3.0 or 3.1, in list mode.</summary>
internal static class FcsRecords
{
    public static bool Recognises(byte[] head) =>
        head is [(byte)'F', (byte)'C', (byte)'S', _, (byte)'.', _, 32, 32, 32, 32, ..];

    public static Source Open(Func<Stream> open, Reading reading)
    {
        using var stream = open();
        var keywords = FcsKeywords.Read(stream);
        if (!keywords.Text("$MODE").Equals("L", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                "The FCS file holds histograms, and not a list of events. Export it in list mode."
            );
        }

        var channels = Enumerable
            .Range(1, (int)keywords.Whole("$PAR", 1, 10_000))
            .Select(n => Channel.Of(keywords, n))
            .ToArray();
        var events = keywords.Whole("$TOT", 0, long.MaxValue);
        Limits.CheckTable(events);
        var start = keywords.DataStart;
        if (start + (events * channels.Sum(channel => channel.Bytes)) > stream.Length)
        {
            throw new InputException($"The FCS file is cut short of its {events:N0} events. Export or copy it again.");
        }

        reading.Note(
            "uncompensated",
            "Read the FCS file's events on their linear scale. No compensation is applied: "
                + "if the channels need it, export compensated values."
        );
        if (keywords.Find("$NEXTDATA")?.Trim('0', ' ').Length > 0)
        {
            reading.Note("further-data-sets", "The FCS file holds further data sets, and only its first is read.");
        }

        return new Source(() => Read(open(), start, events, channels))
        {
            Names = Array.ConvertAll(channels, channel => channel.Name),
            Roles = channels
                .Index()
                .Where(channel => channel.Item.Name.Equals("time", StringComparison.OrdinalIgnoreCase))
                .ToDictionary(channel => channel.Index, _ => "the instrument's clock"),
        };
    }

    private static IEnumerable<Record> Read(Stream stream, long start, long events, Channel[] channels)
    {
        using var owned = stream;
        stream.Position = start;
        var bytes = new byte[channels.Sum(channel => channel.Bytes)];
        for (var line = 1L; line <= events; line++)
        {
            stream.ReadExactly(bytes);
            var fields = new Field[channels.Length];
            for (int j = 0, at = 0; j < fields.Length; at += channels[j++].Bytes)
            {
                fields[j] = channels[j].Read(bytes.AsSpan(at, channels[j].Bytes));
            }

            yield return new Record(line, fields);
        }
    }

    /// <param name="Type">F, D, I or A: single, double, unsigned integer or digits.</param>
    /// <param name="Range">An integer's bits above those that this needs are not part of it.</param>
    /// <param name="Decades">
    /// Above 0 for a logarithmic amplifier, whose range starts at <paramref name="Offset"/>.
    /// </param>
    private sealed record Channel(
        string Name,
        char Type,
        int Bytes,
        bool IsBigEndian,
        double Range,
        double Decades,
        double Offset,
        double Gain
    )
    {
        public static Channel Of(FcsKeywords keywords, int n)
        {
            var type = keywords.Text("$DATATYPE").ToUpperInvariant();
            var size = keywords.Whole($"$P{n}B", 1, 64);
            if ((type, size) is not (("F", 32) or ("D", 64) or ("A", _)) && !(type == "I" && size % 8 == 0))
            {
                throw new InputException(
                    $"Channel {n} of the FCS file has {size} bits of type {Wording.Quote(type)}, which is not read. "
                        + "Export it with floating-point values."
                );
            }

            var isBigEndian = keywords.Text("$BYTEORD").Replace(" ", "", StringComparison.Ordinal) switch
            {
                "1,2,3,4" or "1,2" => false,
                "4,3,2,1" or "2,1" => true,
                _ => throw FcsKeywords.Fault("$BYTEORD"),
            };
            var isInteger = type is "I" or "A";
            var amplifier = isInteger ? keywords.Reals($"$P{n}E") : [];
            var range = keywords.Reals($"$P{n}R") is [>= 1 and var given] ? given : double.NaN;
            return new Channel(
                NumberText.Trim(keywords.Find($"$P{n}N") ?? ""),
                type[0],
                (int)(type == "A" ? size : size / 8),
                isBigEndian,
                isInteger && double.IsNaN(range) ? throw FcsKeywords.Fault($"$P{n}R") : range,
                Decades: amplifier.FirstOrDefault(),
                // The standard says to read an offset of 0 as 1.
                Offset: amplifier is [_, > 0 and var offset] ? offset : 1,
                Gain: keywords.Reals($"$P{n}G") is [> 0 and var gain] ? gain : 1
            );
        }

        public Field Read(Span<byte> bytes)
        {
            if (IsBigEndian && Type != 'A')
            {
                bytes.Reverse();
            }

            var value = Type switch
            {
                'F' => Field.Of(BinaryPrimitives.ReadSingleLittleEndian(bytes)).Number,
                'D' => BinaryPrimitives.ReadDoubleLittleEndian(bytes),
                'I' => Integer(bytes),
                _ => double.Parse(Encoding.ASCII.GetString(bytes), CultureInfo.InvariantCulture),
            };
            return Field.Of(
                Decades > 0 ? Offset * PortableMath.Exp(Decades * value / Range * PortableMath.Log(10)) : value / Gain
            );
        }

        private double Integer(Span<byte> bytes)
        {
            Span<byte> whole = stackalloc byte[sizeof(ulong)];
            bytes.CopyTo(whole);
            var mask = System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)Range);
            return BinaryPrimitives.ReadUInt64LittleEndian(whole) & unchecked(mask - 1);
        }
    }
}

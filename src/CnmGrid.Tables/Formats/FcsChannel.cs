using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Formats;

/// <summary>One parameter of an FCS file, and how its bytes become a value.</summary>
/// <param name="Type">F, D, I or A: single, double, unsigned integer or digits.</param>
/// <param name="Range">An integer's bits above those that this needs are not part of it.</param>
/// <param name="Decades">
/// Above 0 for a logarithmic amplifier, whose range starts at <paramref name="Offset"/>.
/// </param>
internal sealed record FcsChannel(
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
    public static FcsChannel Of(FcsKeywords keywords, int n)
    {
        var type = (keywords.Find($"$P{n}DATATYPE")?.Trim() ?? keywords.Text("$DATATYPE")).ToUpperInvariant();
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
        return new FcsChannel(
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

    /// <summary>Whether a value is at the top of the range, where the instrument puts all that are larger.</summary>
    public bool IsOffScale(double value) => value >= Linear(Range - 1) && value <= Linear(Range);

    public double Read(Span<byte> bytes)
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
        return Linear(value);
    }

    private double Linear(double value) =>
        Decades > 0 ? Offset * PortableMath.Exp(Decades * value / Range * PortableMath.Log(10)) : value / Gain;

    private double Integer(Span<byte> bytes)
    {
        Span<byte> whole = stackalloc byte[sizeof(ulong)];
        bytes.CopyTo(whole);
        var mask = System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)Range);
        return BinaryPrimitives.ReadUInt64LittleEndian(whole) & unchecked(mask - 1);
    }
}

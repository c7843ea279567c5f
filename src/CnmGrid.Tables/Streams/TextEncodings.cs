using System.Text;

namespace CnmGrid.Tables.Streams;

/// <summary>Works out how a text file's characters are stored.</summary>
internal static class TextEncodings
{
    static TextEncodings() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>
    /// The guess for a file that is not valid UTF-8. Digits are the same in every Windows code page, so only names can
    /// suffer.
    /// </summary>
    public static Encoding Western => Encoding.GetEncoding(1252);

    /// <summary>Whether the byte of a line feed or a quote can be nothing else.</summary>
    public static bool KeepsAscii(Encoding encoding) =>
        encoding is UTF8Encoding || (encoding.IsSingleByte && encoding.GetBytes("\n\"").SequenceEqual("\n\""u8));

    public static Encoding Named(string name)
    {
        try
        {
            var number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            return int.TryParse(number, out var page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"There is no encoding named '{name}'. Try utf-8, utf-16, windows-1252, windows-1251 or shift_jis."
            );
        }
    }

    /// <summary>
    /// UTF-16 without a mark shows in its zero bytes. Otherwise strict UTF-8, which throws on the first invalid byte.
    /// </summary>
    /// <remarks>A byte-order mark overrides this: <see cref="StreamReader"/> looks for one.</remarks>
    public static Encoding Guess(ReadOnlySpan<byte> head)
    {
        Span<int> zeros = stackalloc int[2];
        for (var i = 0; i < head.Length; i++)
        {
            zeros[i & 1] += head[i] == 0 ? 1 : 0;
        }

        if (zeros[1] > head.Length / 8 && zeros[0] < zeros[1] / 4)
        {
            return Encoding.Unicode;
        }

        return zeros[0] > head.Length / 8 && zeros[1] < zeros[0] / 4
            ? Encoding.BigEndianUnicode
            : new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
    }
}

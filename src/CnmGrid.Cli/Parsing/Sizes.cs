using System.Globalization;

namespace CnmGrid.Cli.Parsing;

internal static class Sizes
{
    private static readonly string[] Prefixes = ["", "K", "M", "G", "T"];

    /// <summary>A number of bytes, perhaps with a suffix such as MB or Gi.</summary>
    /// <param name="name">The option, for a message.</param>
    public static long Parse(string text, string name)
    {
        var digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        var unit = text[digits..].Trim().ToUpperInvariant().TrimEnd('B');
        var power = Array.IndexOf(Prefixes, unit.TrimEnd('I'));
        return power >= 0 && double.TryParse(text[..digits], CultureInfo.InvariantCulture, out var count) && count > 0
            ? (long)(count * Math.Pow(unit.EndsWith('I') ? 1024 : 1000, power))
            : throw new InputException($"{name} takes a size such as 500MB or 2Gi; not '{text}'.");
    }
}

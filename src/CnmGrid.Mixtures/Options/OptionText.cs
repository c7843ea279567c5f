using System.Globalization;
using System.Numerics;

namespace CnmGrid.Mixtures.Options;

/// <summary>Options' plain values as users type them, in a command or a query.</summary>
internal static class OptionText
{
    public static string Show(object plain) =>
        plain switch
        {
            OpenRange => OpenRange.Name,
            IReadOnlyList<int> { Count: > 1 } list when list[^1] - list[0] == list.Count - 1 => $"{list[0]}-{list[^1]}",
            IReadOnlyList<int> list => string.Join(',', list),
            IReadOnlyList<string> list => string.Join(',', list),
            _ => Convert.ToString(plain, CultureInfo.InvariantCulture)!,
        };

    /// <summary>An option's help, with its default.</summary>
    public static string Help(OptionDeclaration option, object? usual)
    {
        var shown = usual switch
        {
            null or bool or 0 or 0.0 or IReadOnlyList<string> { Count: 0 } => null,
            double number when Math.Abs(Math.Log10(number)) > 3 => number.ToString(
                "0.#e0",
                CultureInfo.InvariantCulture
            ),
            IReadOnlyList<string> list when list.Count == Structures.Multivariate.Count => $"all {list.Count}",
            _ => Show(usual),
        };
        var help = option.Declared.Help.Replace(
            "{choices}",
            string.Join(", ", option.Choices),
            StringComparison.Ordinal
        );
        return shown is null ? help : $"{help} Default: {shown}.";
    }

    /// <summary>The plain value of an option that takes one piece of text.</summary>
    /// <param name="name">The option as the user wrote it, for a message.</param>
    /// <exception cref="InputException">The text is not of the option's type.</exception>
    public static object Parse(OptionDeclaration option, string text, string name)
    {
        if (option.PlainType == typeof(int))
        {
            // The option's own range, with its own message, is checked later.
            return Whole(
                text,
                name,
                least: (int)Math.Min(option.Range?.Least ?? 1, option.Default is 0 ? 0 : 1),
                int.MaxValue
            );
        }

        if (option.PlainType == typeof(bool))
        {
            return bool.TryParse(text, out var isOn)
                ? isOn
                : throw new InputException($"{name} takes true or false; not '{text}'.");
        }

        if (option.PlainType == typeof(long))
        {
            return Whole(text, name, long.MinValue, long.MaxValue);
        }

        if (option.PlainType == typeof(double))
        {
            return Real(text, name);
        }

        return option.PlainType == typeof(IReadOnlyList<int>) ? Counts(text, name, (int)option.Range!.Most) : text;
    }

    /// <exception cref="InputException">It is not a whole number in that range.</exception>
    public static T Whole<T>(string text, string name, T least, T most)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        if (
            T.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value)
            && value >= least
            && value <= most
        )
        {
            return value;
        }

        var range = most == T.MaxValue ? $" of at least {least}" : $" from {least} to {most}";
        throw new InputException($"{name} takes a whole number{(least == T.MinValue ? "" : range)}; not '{text}'.");
    }

    /// <exception cref="InputException">It is not a finite number.</exception>
    public static double Real(string text, string name) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new InputException($"{name} takes a number such as 0.5 or 1e-4; not '{text}'.");

    private static IReadOnlyList<int> Counts(string text, string name, int most)
    {
        if (text.Equals(OpenRange.Name, StringComparison.OrdinalIgnoreCase))
        {
            return OpenRange.Instance;
        }

        var counts = new List<int>();
        foreach (var part in text.Split(','))
        {
            // R users write 1:4.
            var ends = Array.ConvertAll(part.Split('-', ':'), end => int.TryParse(end, out var count) ? count : 0);
            if (ends.Length > 2 || ends[0] < 1 || ends[^1] < ends[0] || ends[^1] > most)
            {
                throw new InputException(
                    $"{name} takes numbers from 1 to {most}, such as 3, 1-4 or 2,4,6; not '{text}'."
                );
            }

            counts.AddRange(Enumerable.Range(ends[0], ends[^1] - ends[0] + 1));
        }

        return counts;
    }
}

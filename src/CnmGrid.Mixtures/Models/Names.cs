using System.Collections.Concurrent;
using System.Text.Json;

namespace CnmGrid.Mixtures.Models;

/// <summary>
/// How choices are spelt in options, files and messages: structures in capitals, the rest in small letters.
/// </summary>
internal static class Names
{
    private static readonly ConcurrentDictionary<Type, Dictionary<string, Enum>> Members = new();

    public static string Of(Enum value) =>
        value switch
        {
            Structure => value.ToString(),
            Family => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()),
            _ => value.ToString().ToLowerInvariant(),
        };

    /// <summary>The name of every member of an enum.</summary>
    public static IEnumerable<string> All(Type choices) => Enum.GetValues(choices).Cast<Enum>().Select(Of);

    /// <exception cref="InputException">No choice has that name, in any letter case.</exception>
    public static T Parse<T>(string name)
        where T : struct, Enum => (T)Parse(typeof(T), name);

    /// <exception cref="InputException">No choice has that name, in any letter case.</exception>
    public static Enum Parse(Type choices, string name) =>
        Members.GetOrAdd(choices, ByName).GetValueOrDefault(name.Trim())
        ?? throw new InputException(
            $"There is no {choices.Name.ToLowerInvariant()} named '{name}'. "
                + $"Choose from {string.Join(", ", All(choices))}."
        );

    private static Dictionary<string, Enum> ByName(Type choices) =>
        Enum.GetValues(choices).Cast<Enum>().ToDictionary(Of, StringComparer.OrdinalIgnoreCase);
}

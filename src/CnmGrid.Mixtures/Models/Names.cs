namespace CnmGrid.Mixtures;

/// <summary>How choices are spelt in options, files and messages: structures in capitals, the rest in small letters.</summary>
internal static class Names
{
    public static string Of<T>(T value)
        where T : struct, Enum =>
        value switch
        {
            Structure => value.ToString(),
            Family => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()),
            _ => value.ToString().ToLowerInvariant(),
        };

    /// <exception cref="InputException">No choice has that name, in any letter case.</exception>
    public static T Parse<T>(string name)
        where T : struct, Enum
    {
        foreach (var value in Enum.GetValues<T>())
        {
            if (Of(value).Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        var choices = string.Join(", ", Enum.GetValues<T>().Select(Of));
        throw new InputException(
            $"There is no {typeof(T).Name.ToLowerInvariant()} named '{name}'. Choose from {choices}."
        );
    }

    /// <summary>Such as "1 row" or "1,200 rows".</summary>
    public static string Count(long count, string noun) =>
        FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}

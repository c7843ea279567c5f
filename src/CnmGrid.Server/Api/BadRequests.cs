using System.Text.Json;
using System.Text.RegularExpressions;

namespace CnmGrid.Server.Api;

/// <summary>Says what is wrong with a request that the framework could not bind, in the API's own words.</summary>
/// <remarks>
/// The framework's messages name the server's types, and only their wording tells one cause from another.
/// </remarks>
internal static partial class BadRequests
{
    public const string NotJson = "Send the body as JSON, with the header 'Content-Type: application/json'.";

    public const string TooLarge = "The body is too large for this route. Send fewer rows, or send a file to predict.";

    public const string BrokenText = "A text in the JSON has half of a character in an escape. Send whole characters.";

    private const string Pointer = "/openapi/v1.json describes each route.";

    public static string Explain(BadHttpRequestException bad) =>
        bad switch
        {
            { InnerException: JsonException json } => $"The JSON is not valid at {json.Path}: {Cause(json)}. {Pointer}",
            { StatusCode: 413 } => TooLarge,
            { StatusCode: 415 } => NotJson,
            _ when Unbound().Match(bad.Message) is { Success: true } parameter =>
                $"The query's '{parameter.Groups[1]}' takes {Wanted(parameter.Value)}.",
            _ when bad.Message.Contains("body", StringComparison.OrdinalIgnoreCase) =>
                $"This route needs a whole JSON object as its body. {Pointer}",
            _ => $"The request cannot be read. {Pointer}",
        };

    /// <summary>Whether JSON held an escape that is no character, which shows only when the text is read.</summary>
    public static bool IsBrokenText(Exception failure) => failure.Message.Contains("UTF-16", StringComparison.Ordinal);

    private static string Wanted(string parameter) =>
        parameter.Contains(nameof(DateOnly), StringComparison.Ordinal) ? "a date such as 2027-01-31"
        : parameter.Contains("bool", StringComparison.OrdinalIgnoreCase) ? "true or false"
        : "a whole number";

    private static string Cause(JsonException fault)
    {
        if (fault.InnerException is JsonException)
        {
            return "the text is malformed or cut short";
        }

        if (fault.Message.Contains("could not be mapped", StringComparison.Ordinal))
        {
            return "this route takes no such name";
        }

        var name = fault.Path?.Split('.', '[').ElementAtOrDefault(1);
        var type = SearchRequest.Declared.FirstOrDefault(option => option.Name == name)?.PlainType;
        return Type.GetTypeCode(type) switch
        {
            _ when name == "clusters" =>
                "a search takes a list such as [3] or [2, 3, 4], or \"auto\", and a choice takes one number",
            _ when name == "tags" || type == typeof(IReadOnlyList<string>) =>
                "it takes a list of texts, such as [\"a\", \"b\"]",
            TypeCode.Boolean => "it takes true or false",
            TypeCode.Int32 or TypeCode.Int64 => "it takes a whole number",
            TypeCode.Double => "it takes a number",
            TypeCode.String => "it takes a text in quotes",
            _ => "a value is absent or has the wrong type",
        };
    }

    [GeneratedRegex("""^Failed to bind parameter "[^" ]+ (\w+)" from""")]
    private static partial Regex Unbound();
}

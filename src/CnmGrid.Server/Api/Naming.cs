using System.Text.Json;
using System.Text.RegularExpressions;

namespace CnmGrid.Server.Api;

/// <summary>The names and tags that users give their searches.</summary>
internal static partial class Naming
{
    private const int MostTags = 20;

    /// <summary>The order with this name and these tags. For a null it keeps its own.</summary>
    public static NewSearch Named(this NewSearch order, string? name, IReadOnlyList<string>? tags)
    {
        Grains.Tenants.Intake.CheckText(name, "A search's name");
        if (tags?.Count > MostTags)
        {
            throw RefusalException.Invalid($"A search has at most {MostTags} tags.");
        }

        var json = tags is null
            ? order.Tags
            : $"[{string.Join(',', tags.Distinct().Select(tag => $"\"{Checked(tag)}\""))}]";
        return order with { Name = name ?? order.Name, Tags = json };
    }

    /// <summary>Null for none.</summary>
    public static string[]? TagsOf(NewSearch order) =>
        JsonSerializer.Deserialize<string[]>(order.Tags) is [_, ..] tags ? tags : null;

    public static SearchFilter Filter(string? state, string? name, string? tag) =>
        state is null || SearchState.All.Contains(state)
            ? new SearchFilter(state, name, tag is null ? null : Checked(tag))
            : throw RefusalException.Invalid($"A state is one of {string.Join(", ", SearchState.All)}.");

    private static string Checked(string? tag) =>
        tag is not null && Tag().IsMatch(tag)
            ? tag
            : throw RefusalException.Invalid(
                "A tag is 1 to 64 letters, digits, spaces and the signs - _ . : / =. A list takes one tag."
            );

    [GeneratedRegex(@"\A[\p{L}\p{M}\p{N} _.:/=-]{1,64}\z")]
    private static partial Regex Tag();
}

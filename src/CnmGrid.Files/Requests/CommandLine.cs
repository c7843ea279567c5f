using CnmGrid.Mixtures.Options;

namespace CnmGrid.Files;

/// <summary>Turns a request back into the command that makes it.</summary>
internal static class CommandLine
{
    /// <summary>With only the options that differ from the defaults, quoted for a POSIX shell.</summary>
    public static string For(SearchRequest request, string file)
    {
        var input = request.Input;
        var usual = new SearchRequest()
            .With("labels", input.Labels ?? input.StartFrom)
            .Resolved(new SearchOptions())
            .With("labels", null);
        var words = new List<string> { "cnmgrid", "fit", file is ['-', _, ..] ? "./" + file : file };
        foreach (var option in SearchRequest.Declared.Where(option => !option.Declared.HasNoFlag))
        {
            if (
                request[option.Name] is { } value
                && !OptionDeclaration.AreSame(value, usual[option.Name] ?? option.Default)
            )
            {
                words.AddRange(Words(option.Flag, value));
            }
        }

        return string.Join(' ', words.Select(Quote));
    }

    private static string[] Words(string flag, object value)
    {
        if (value is true)
        {
            return [flag];
        }

        var text = OptionText.Show(value);
        return text.StartsWith('-') ? [$"{flag}={text}"] : [flag, text];
    }

    private static string Quote(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_.,/=+".Contains(c))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}

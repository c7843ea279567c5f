using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Requests;

/// <summary>Turns a request back into the command that makes it.</summary>
internal static class CommandText
{
    /// <summary>The flag that turns off an option which a command has on.</summary>
    public static string OffFlag(OptionDeclaration option) => "--no-" + option.Flag[2..];

    /// <summary>A command's defaults, written out.</summary>
    public static SearchRequest Defaults(Preset preset)
    {
        var request = SearchRequest.For(preset);
        return request.Resolved(request.ToOptions());
    }

    /// <summary>With only the options that differ from the defaults, quoted for a POSIX shell.</summary>
    public static string For(SearchRequest request, string file)
    {
        var asked = request.ToOptions();
        var preset = asked.IsAnalysis ? Preset.Analyze : Preset.Fit;
        var usual = Defaults(preset);
        var input = request.Input;
        if (preset == Preset.Fit && (input.Labels ?? input.StartFrom) is not null)
        {
            // The data would decide the range, so any that was given differs.
            usual = usual.With("clusters", null);
        }

        var words = new List<string> { "cnmgrid", Names.Of(preset), file is ['-', _, ..] ? "./" + file : file };
        foreach (var option in SearchRequest.Declared.Where(option => !option.Declared.HasNoFlag))
        {
            if (
                (request.Value(option) ?? option.Default) is { } value
                && !OptionDeclaration.AreSame(value, usual[option.Name] ?? option.Default)
            )
            {
                words.AddRange(Words(option, value));
            }
        }

        return string.Join(' ', words.Select(Wording.ForShell));
    }

    /// <summary>Where a file's results go unless --out says otherwise.</summary>
    public static string UsualFolder(string path)
    {
        var name = InputFile.NameOf(path);
        var unpacked = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;
        return $"{(path == "-" ? "stdin" : Path.GetFileNameWithoutExtension(unpacked))}.cnmgrid";
    }

    public static string ToChoose(string file, int clusters) =>
        $"cnmgrid choose {Wording.ForShell(UsualFolder(file) is ['-', ..] dashed ? "./" + dashed : UsualFolder(file))} "
        + $"--clusters {clusters}";

    private static string[] Words(OptionDeclaration option, object value)
    {
        if (value is bool isOn)
        {
            return [isOn ? option.Flag : OffFlag(option)];
        }

        var text = OptionText.Show(value);
        return text.StartsWith('-') ? [$"{option.Flag}={text}"] : [option.Flag, text];
    }
}

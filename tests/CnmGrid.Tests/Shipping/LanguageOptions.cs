using System.Text.Json;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables;

namespace CnmGrid.Tests.Shipping;

/// <summary>Writes the options' declarations out for the Python and R packages.</summary>
internal static class LanguageOptions
{
    private const string Notice = "Written from the options' declarations by LanguageTests. Do not edit it.";

    /// <summary>
    /// The packages write the table themselves, so of the reader's options only the missing values matter.
    /// </summary>
    private static IEnumerable<OptionDeclaration> Offered =>
        SearchRequest.Declared.Where(option =>
            !option.Declared.HasNoFlag
            && option.Name is not ("numberLike" or "declaredTypes" or "rowsFormat")
            && (option.Name == "na" || !OptionsOf<ReadOptions>.All.Contains(option))
        );

    /// <summary>Each file by its path in the checkout.</summary>
    public static Dictionary<string, string[]> Files =>
        new()
        {
            ["src/python/cnmgrid/_options.py"] =
            [
                $"# {Notice}",
                "",
                "from dataclasses import dataclass",
                "from typing import Any",
                "",
                "FLAGS = {",
                .. Offered.Select(option => $"    \"{PythonName(option)}\": (\"{option.Flag}\", \"{Kind(option)}\"),"),
                "}",
                "",
                "",
                "@dataclass(kw_only=True, eq=False, repr=False)",
                "class Options:",
                "    \"\"\"",
                .. Offered.SelectMany(option =>
                    (string[])[$"    {PythonName(option)} :", .. Wrap(Help(option, Preset.Analyze), "        ")]
                ),
                "    \"\"\"",
                "",
                .. Offered.Select(option => $"    {PythonName(option)}: {PythonType(option)} = None"),
            ],
            ["src/r/R/options.R"] =
            [
                $"# {Notice}",
                "",
                "option_kinds <- c(",
                string.Join(",\n", Offered.Select(option => $"  {Name(option)} = \"{Kind(option)}\"")),
                ")",
            ],
            ["src/r/man/cnm_options.Rd"] =
            [
                $"% {Notice}",
                @"\encoding{UTF-8}",
                @"\name{cnm_options}",
                @"\alias{cnm_options}",
                @"\title{The Options of a Search}",
                @"\description{",
                @"  Give these to \code{\link{cnm_analyze}} or \code{\link{cnm_fit}}. A list is a vector, such as \code{clusters = 2:4}.",
                @"  \describe{",
                .. Offered.Select(option =>
                    $@"    \item{{\code{{{Name(option)}}}}}{{{RHelp(option).Replace("%", @"\%")}}}"
                ),
                "  }",
                "}",
            ],
        };

    private static string Name(OptionDeclaration option) => JsonNamingPolicy.SnakeCaseLower.ConvertName(option.Name);

    /// <summary>scikit-learn takes whatever has a "transform" for a transformer.</summary>
    private static string PythonName(OptionDeclaration option) =>
        option.Name == "transform" ? "transformation" : Name(option);

    private static string Kind(OptionDeclaration option) =>
        option switch
        {
            _ when option.PlainType == typeof(bool) => SearchRequest.For(Preset.Analyze).Value(option) is true
                ? "switch"
                : "on",
            { Name: "columns" or "exclude" } => "columns",
            { Name: "types" } => "types",
            { Declared.ValueName: "column" } => "column",
            _ => "value",
        };

    private static string PythonType(OptionDeclaration option) =>
        Type.GetTypeCode(option.PlainType) switch
        {
            TypeCode.Boolean => "bool | None",
            TypeCode.Int32 or TypeCode.Int64 => "int | None",
            TypeCode.Double => "float | None",
            TypeCode.String when option.IsOneOfNames => "str | None",
            _ => "Any",
        };

    private static object Usual(OptionDeclaration option, Preset preset) =>
        CommandText.Defaults(preset)[option.Name] ?? option.Default;

    private static string Help(OptionDeclaration option, Preset preset) =>
        (Kind(option) == "column" ? "A column's name. " : "")
        + OptionText.Help(option, Usual(option, preset)).Replace("--", "")
        + (Usual(option, preset) is true ? " On by default." : "");

    private static string RHelp(OptionDeclaration option) =>
        Help(option, Preset.Fit)
        + (
            OptionDeclaration.AreSame(Usual(option, Preset.Fit), Usual(option, Preset.Analyze))
                ? ""
                : $@" For \code{{cnm_analyze}}: {OptionText.Show(Usual(option, Preset.Analyze)).Replace("True", "TRUE")}."
        );

    private static IEnumerable<string> Wrap(string text, string indent) =>
        System.Text.RegularExpressions.Regex.Matches(text, @"\S.{0,100}(?= |$)").Select(line => indent + line.Value);
}

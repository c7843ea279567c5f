using System.Text;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Formats;

/// <summary>Names the formats that are not read, each with the way to convert it.</summary>
internal static partial class OtherFormats
{
    private const string Unpack = "Unpack it, or compress it with gzip.";
    private const string SaveAgain = "Open it in a spreadsheet program, and save it as .xlsx or CSV.";

    /// <exception cref="InputException">The first bytes are those of such a format.</exception>
    public static void Refuse(byte[] head)
    {
        var text = Encoding.Latin1.GetString(head);
        bool At(int place, string mark) => text.AsSpan(Math.Min(place, text.Length)).StartsWith(mark);
        (string Name, string Remedy)? format = head switch
        {
            _ when At(0, "BZh") && At(4, "1A") => ("compressed with bzip2", Unpack),
            _ when At(0, "\u00FD7z") => ("compressed with xz", Unpack),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => ("compressed with Zstandard", Unpack),
            _ when At(257, "ustar") => ("a tar archive", "Unpack it, and name the table in it."),
            _ when At(0, "7z\u00BC\u00AF") || At(0, "Rar!\u001A") => (
                "a 7-Zip or RAR archive",
                "Unpack it, and name the table in it."
            ),
            _ when At(0, "%PDF") => ("a PDF document", "Export the table from its source as CSV."),
            _ when At(0, "PK") && At(30, "mimetype") && text.Contains("opendocument", StringComparison.Ordinal) => (
                "an OpenDocument file",
                SaveAgain
            ),
            _ when At(0, "$FL2") || At(0, "$FL3") => (
                "an SPSS data file",
                "Export it from SPSS or PSPP as CSV, or " + InR("haven::read_sav")
            ),
            _ when At(0, "<stata_dta>") || head is [>= 0x68 and <= 0x73, 1 or 2, 1, 0, ..] => (
                "a Stata data file",
                "Run 'export delimited' in Stata, or " + InR("haven::read_dta")
            ),
            _ when At(12, "\u00C2\u00EA\u0081\u0060") => (
                "a SAS data file",
                "Run 'proc export' in SAS, or " + InR("haven::read_sas")
            ),
            _ when At(0, "HEADER RECORD*******") => (
                "a SAS transport file",
                "Run 'proc export' in SAS, or " + InR("haven::read_xpt")
            ),
            _ when At(0, "X\n\0\0\0") || At(0, "RDX2\n") || At(0, "RDX3\n") => (
                "an R data file",
                "Load it in R, and save the table with write.csv."
            ),
            _ when At(0, "ARROW1\0") => (
                "an Arrow (Feather) file",
                "Load it with pandas or R's arrow, and save it as Parquet."
            ),
            _ when At(0, "\u0089HDF") => ("an HDF5 file", "Export one table of it as CSV or Parquet."),
            _ when At(0, "\u0093NUMPY") => ("a NumPy array", "Load it, and save it with numpy.savetxt."),
            _ when At(0, "SQLite format 3\0") => ("a SQLite database", "Export one table of it as CSV."),
            _ => null,
        };
        if (format is var (name, remedy))
        {
            throw Refusal(name, remedy);
        }
    }

    /// <summary>Many programs export a web page or XML under the name of a workbook.</summary>
    /// <exception cref="InputException">The text starts as such a file does.</exception>
    public static void RefuseMarkup(ReadOnlySpan<char> start)
    {
        if (Html().IsMatch(start))
        {
            throw Refusal("an HTML page, whatever its name says", SaveAgain);
        }

        if (WrappedJson().IsMatch(start))
        {
            throw Refusal("JSON under a comment or a code fence", "Remove the lines that are not JSON.");
        }

        if (start.TrimStart().StartsWith("<?xml"))
        {
            throw Refusal(
                start.Contains("opendocument", StringComparison.Ordinal) ? "an OpenDocument file" : "an XML document",
                SaveAgain
            );
        }
    }

    private static string InR(string reader) => $"in R: write.csv({reader}(FILE), 'table.csv').";

    private static InputException Refusal(string format, string remedy) =>
        new($"The file is {format}, which is not read. {remedy}");

    [GeneratedRegex(
        @"\A\s*(<\?xml[^>]*>\s*)?(<!--|<(!doctype html|html|head|meta|style|body|div|table)[\s>]|MIME-Version:)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Html();

    [GeneratedRegex("""\A((#|//|```)[^\n]*\n\s*)+(\[\s*)?\{\s*"[^"\n]*"\s*:""")]
    private static partial Regex WrappedJson();
}

using CnmGrid.Reports.Pages;

namespace CnmGrid.Reports.Writing;

/// <summary>Writes a study's three files.</summary>
internal static class StudyFiles
{
    public const string TablesName = "tables.csv";

    /// <summary>The columns that name a figure and give it, which a table of published figures has too.</summary>
    public static readonly string[] FigureColumns =
    [
        "scenario",
        "overlap",
        "rows",
        "family",
        "measure",
        "statistic",
        "value",
    ];

    public static void Write(StudyResult result, string inputName, Func<string, Stream> create)
    {
        var document = new StudyDocument(1, result.Design, result.Figures);
        WriteTable(create(TablesName), document.Figures, [], _ => []);
        StudyPage.Write(document, inputName, create(ReportPage.FileName));
        document.Write(create(ResultDocument.FileName));
    }

    /// <param name="moreHeadings">Further columns, which <paramref name="moreCells"/> fills.</param>
    public static void WriteTable(
        Stream output,
        IEnumerable<StudyFigure> figures,
        string[] moreHeadings,
        Func<StudyFigure, string[]> moreCells
    )
    {
        using var csv = new CsvOutput(output);
        csv.Line([.. FigureColumns, "error", "replications", .. moreHeadings]);
        foreach (var f in figures)
        {
            csv.Line([
                f.Scenario,
                f.Overlap,
                $"{f.Rows}",
                f.Family,
                f.Measure,
                f.Statistic,
                $"{f.Value:F5}",
                $"{f.Error:F5}",
                $"{f.Replications}",
                .. moreCells(f),
            ]);
        }
    }
}

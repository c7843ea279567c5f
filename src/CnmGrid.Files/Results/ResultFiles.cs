using CnmGrid.Files.Columns;
using CnmGrid.Files.Report;

namespace CnmGrid.Files.Results;

/// <summary>Writes a search's three files.</summary>
internal static class ResultFiles
{
    /// <summary>In the order they are put in place: a result.json is never newer than the files beside it.</summary>
    public static readonly IReadOnlyList<string> All =
    [
        RowsFile.FileName,
        ReportPage.FileName,
        ResultDocument.FileName,
    ];

    /// <param name="create">Gives the stream for a file by its name. The caller closes it.</param>
    public static void Write(
        Measurements input,
        string inputName,
        SearchRequest request,
        SearchResult result,
        Func<string, Stream> create
    )
    {
        var document = ResultDocument.Create(input, request, result);
        var picks = new RowPicks(document);
        var rows = new RowsFile(
            input.Table,
            input.Survey,
            input.UsedColumns,
            document,
            new RowsFile.Fitted(input.Data, input.UsedRows, result.OutlierFrequencies)
        );
        var tallies = new RowTallies(document, rows.Carried.Others.Select(j => (input.Table.Names[j], j)));
        rows.Write(create(RowsFile.FileName), [picks, tallies]);
        new ReportPage(
            document,
            new ClusterCharts(document, picks, input.Data),
            Oddities.Of(document, picks),
            tallies,
            inputName
        ).Write([], create(ReportPage.FileName));
        document.Write(create(ResultDocument.FileName));
    }
}

using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Writing;

namespace CnmGrid.Reports.Jobs;

/// <summary>
/// Hands a job's result to the writers of its kind. A local run and a cluster both come through here.
/// </summary>
internal static class JobFiles
{
    /// <summary>The files that every search with these options has, with result.json last.</summary>
    public static string[] For(SearchRequest options) =>
        options.Input switch
        {
            { Study: true } => [StudyFiles.TablesName, ReportPage.FileName, ResultDocument.FileName],
            { By: not null } =>
            [
                options.Output.RowsFormat.FileName,
                GroupsDocument.TableName,
                ReportPage.FileName,
                ResultDocument.FileName,
            ],
            _ => [options.Output.RowsFormat.FileName, ReportPage.FileName, ResultDocument.FileName],
        };

    /// <returns>What result.json holds, unless it is a study's.</returns>
    public static IStoredResult? Write(IJobResult result, IInput input, SearchRequest request, Destination to)
    {
        switch (result, input)
        {
            case (SearchResult search, TableInput table):
                return ResultFiles.Write(table.Table, request, search, to);
            case (GroupsResult groups, TableInput table):
                return GroupFiles.Write(table.Table, groups.Document, groups.OutlierFrequencies, to);
            case (StudyResult study, _):
                StudyFiles.Write(study, to.InputName, to.Create);
                return null;
            default:
                throw new ArgumentException($"{result.GetType().Name} has no writer.", nameof(result));
        }
    }
}

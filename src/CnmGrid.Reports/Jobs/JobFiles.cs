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

    public static void Write(IJobResult result, IInput input, SearchRequest request, Destination to)
    {
        switch (result, input)
        {
            case (SearchResult search, TableInput table):
                ResultFiles.Write(table.Table, request, search, to);
                break;
            case (GroupsResult groups, TableInput table):
                GroupFiles.Write(table.Table, groups.Document, groups.OutlierFrequencies, to);
                break;
            case (StudyResult study, _):
                StudyFiles.Write(study, to.InputName, to.Create);
                break;
            default:
                throw new ArgumentException($"{result.GetType().Name} has no writer.", nameof(result));
        }
    }
}

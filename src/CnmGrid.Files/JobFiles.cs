using CnmGrid.Files.Groups;
using CnmGrid.Files.Results;
using CnmGrid.Files.Studies;
using CnmGrid.Mixtures.Studies;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Files;

/// <summary>
/// Hands a job's result to the writers of its kind. A local run and a cluster both come through here.
/// </summary>
internal static class JobFiles
{
    public static void Write(IJobResult result, IInput input, SearchRequest request, Destination to)
    {
        switch (result, input)
        {
            case (SearchResult search, TableInput table):
                ResultFiles.Write(table.Measurements, request, search, to);
                break;
            case (GroupsResult groups, TableInput table):
                GroupFiles.Write(table.Measurements, groups.Document, to);
                break;
            case (StudyResult study, _):
                StudyFiles.Write(study, to.InputName, to.Create);
                break;
            default:
                throw new ArgumentException($"{result.GetType().Name} has no writer.", nameof(result));
        }
    }
}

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
    /// <param name="create">Gives the stream for a file by its name. The caller closes it.</param>
    public static void Write(
        IJobResult result,
        IInput input,
        string inputName,
        SearchRequest request,
        Func<string, Stream> create
    )
    {
        switch (result, input)
        {
            case (SearchResult search, TableInput table):
                ResultFiles.Write(table.Measurements, inputName, request, search, create);
                break;
            case (StudyResult study, _):
                StudyFiles.Write(study, inputName, create);
                break;
            default:
                throw new ArgumentException($"{result.GetType().Name} has no writer.", nameof(result));
        }
    }
}

using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Writing;

namespace CnmGrid.Server.Searches;

/// <summary>Puts a search's result files into a folder.</summary>
internal sealed class FolderPublisher(string folder, Store store, LocalJob job) : IPublisher
{
    public async Task PublishAsync(SearchKey search, IJobResult result, Rounds rounds)
    {
        using var files = new ResultFolder(folder);
        var to = new Destination(InputFile.NameOf(job.Path), files.Create, job.Earlier);
        job.Result = JobFiles.Write(result, job.Input, job.Request, to);
        files.Commit();
        job.Warnings = result.Warnings;
        await store.Runs.FinishAsync(search, []);
    }
}

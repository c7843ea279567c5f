using CnmGrid.Contracts;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Reruns;
using CnmGrid.Server.Searches;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Running;

/// <summary>A search on this machine, with its progress and warnings.</summary>
internal static class LocalRun
{
    /// <summary>Runs a file into a folder on this machine.</summary>
    /// <param name="of">A result whose data the file must still be.</param>
    public static async Task<Finished> RunAsync(
        string path,
        SearchRequest request,
        string folder,
        bool fresh,
        int? threads,
        ResultDocument? of = null,
        Earlier? earlier = null
    )
    {
        var cancellation = Interruption.Token;
        using var file = Inputs.Open(Overwrites.Spared(path, folder, request));
        using var search = LocalSearch.For(request, folder, threads);
        try
        {
            Cores.Count = threads ?? Environment.ProcessorCount;
            using var input = Read(file, request);
            if (input is TableInput table && of?.Describes(table.Data) == false)
            {
                throw new InputException(
                    $"'{path}' is not the data that the result was fitted to. "
                        + "Name that with --data, or first bring the result up to date with 'cnmgrid rerun'."
                );
            }

            var job = new LocalJob(input.CreateJob(request), input, path, request, fresh, earlier);
            Terminal.Warn(input.Warnings);
            Overwrites.Announce(folder);
            await ProgressView.ShowAsync(request, report =>
                search.RunAsync(job, pulse => report(WithWriting(pulse, file)), cancellation)
            );
            return new Finished(folder, job.Warnings, job.Result);
        }
        catch (OperationCanceledException)
        {
            Terminal.Note("interrupted", $"Interrupted. {Interruption.Advice(fresh)}");
            throw;
        }
    }

    private static IInput Read(InputFile file, SearchRequest request)
    {
        using var progress = new FileProgress(file);
        return IInput.Read(file, request, Interruption.Token);
    }

    /// <summary>Once the search is over, the file is read again to write its rows.</summary>
    private static SearchPulse WithWriting(SearchPulse pulse, InputFile file) =>
        file.ShareRead() is { } share ? pulse with { Stage = ProgressView.Writing, Fraction = share } : pulse;
}

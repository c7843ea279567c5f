using CnmGrid.Grains.Coordination;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Server.Searches;

/// <summary>A local search on this process's threads, with no silo.</summary>
internal sealed class DirectSearch(string folder, int? threads) : LocalSearch(folder)
{
    protected override async Task<SearchPulse> RunAsync(Begun begun, CancellationToken cancellation)
    {
        var (hosted, fresh, storing, progress) = begun;
        var key = await storing;
        var run = await Store.Runs.BeginAsync(key, hosted.StoredScope(key, fresh), span: null)
            ?? throw RefusalException.NotFound("search");
        using var recorder = new RunRecorder(Store, run);
        using var pool = new LocalThreads(threads ?? Environment.ProcessorCount);
        async Task SearchAsync()
        {
            var rounds = new Rounds(new DirectRunner(hosted.Job, recorder, pool), recorder, cancellation);
            var result = await hosted.Job.RunAsync(rounds);
            await hosted.Publisher.PublishAsync(key, result, rounds);
        }

        var search = Task.Run(SearchAsync, CancellationToken.None);
        while (await Task.WhenAny(search, Task.Delay(Watch, CancellationToken.None)) != search)
        {
            progress(recorder.Pulse);
            await recorder.WriteAsync(leaving: false);
        }

        await recorder.WriteAsync(leaving: true);
        await search;
        return recorder.Pulse;
    }
}

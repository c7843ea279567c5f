using CnmGrid.Mixtures.Results;

namespace CnmGrid.Mixtures;

/// <summary>
/// Searches a grid of mixture models on this process's cores. The answer is that of the cnmgrid command, to the last
/// bit.
/// </summary>
public static class MixtureSearch
{
    /// <summary>Fits every cell of the grid from many starts, and picks the winner.</summary>
    /// <param name="data">The rows to cluster.</param>
    /// <param name="options">The grid; null for the defaults.</param>
    /// <param name="progress">Told after every fit.</param>
    /// <param name="threads">How many threads compute; null for one per core. It changes no result.</param>
    /// <param name="cancellation">Stops the search, in the middle of a fit if need be.</param>
    /// <exception cref="InputException">An option is out of range.</exception>
    /// <exception cref="NoModelException">No cell has a sound fit.</exception>
    public static async Task<SearchResult> RunAsync(
        DataSet data,
        SearchOptions? options = null,
        IProgress<SearchProgress>? progress = null,
        int? threads = null,
        CancellationToken cancellation = default
    )
    {
        var suited = (options ?? new SearchOptions()).For(data);
        using var pool = new LocalThreads(
            threads is null or >= 1
                ? threads ?? Environment.ProcessorCount
                : throw new InputException("Use at least 1 thread.")
        );

        // Off the caller's synchronisation context, so that a caller who blocks on the task cannot deadlock.
        return await Task.Run(
                async () =>
                {
                    var working = await pool.RunAsync(() => WorkingData.For(data, suited), cancellation);
                    var job = new SearchJob(working, suited);
                    return (SearchResult)
                        await job.RunAsync(new Rounds(new ThreadRunner(pool, job), progress, cancellation));
                },
                cancellation
            )
            .ConfigureAwait(false);
    }

    /// <summary>Fits one model from many starts: a search of a single cell.</summary>
    /// <exception cref="InputException">The cell is out of range.</exception>
    /// <exception cref="NoModelException">The cell has no sound fit.</exception>
    public static Task<SearchResult> FitAsync(DataSet data, Cell cell, CancellationToken cancellation = default) =>
        RunAsync(
            data,
            new SearchOptions
            {
                Families = [cell.Family],
                Structures = [cell.Structure],
                Clusters = [cell.Clusters],
            },
            cancellation: cancellation
        );
}

using CnmGrid.Mixtures.Estimates;

namespace CnmGrid.Grains.Resources;

internal static class SearchLimits
{
    /// <exception cref="RefusalException">
    /// The job is over its tenant's quota, or has a fit that is too large for a silo.
    /// </exception>
    public static void Check(Job job, TenantLimits limits, Capacity capacity)
    {
        if (limits.MaxFits is { } most && job.Fits > most)
        {
            throw new RefusalException(
                Refusal.TooLarge,
                $"That is {job.Fits:N0} fits, over the limit of {most:N0} in a search (maxFits). "
                    + "Ask for fewer starts or replicates, or a smaller grid."
            );
        }

        if (
            job.Cells.Where(cell => EcmState.Bytes(cell, job.Columns) > capacity.FitBytes).Take(1).ToList()
            is [var large]
        )
        {
            throw new RefusalException(
                Refusal.TooLarge,
                $"A fit of {large} needs about {EcmState.Bytes(large, job.Columns) >> 20:N0} MB, over this "
                    + "server's limit of "
                    + $"{capacity.FitBytes >> 20:N0} MB of memory for fits. "
                    + "Ask for fewer columns or clusters, or for diagonal structures."
            );
        }
    }
}

namespace CnmGrid.Contracts;

/// <summary>
/// Speaks for one silo's compute threads. Its key is "the silo's address/anything unique", and it answers once.
/// </summary>
[Alias("cnmgrid.worker")]
internal interface IWorkerGrain : IGrainWithStringKey
{
    /// <summary>
    /// How many fits of this version of the algorithm the silo can run at once; 0 once it is stopping.
    /// </summary>
    [Alias("slots")]
    Task<int> GetSlotsAsync(int algorithm);
}

namespace CnmGrid.Mixtures.Fitting;

/// <summary>Compiles the kernels and the plan on a core that would otherwise wait, by searching a few rows and dropping the answer.</summary>
internal static class WarmUp
{
    public static async Task RunAsync(DataSet data, CancellationToken cancellation)
    {
        // The kernels differ by the number of columns modulo four.
        var p = data.Columns.Count > 8 ? 5 + ((data.Columns.Count - 1) % 4) : data.Columns.Count;
        var random = new Starts.RandomStream(1);
        var rows = Enumerable.Range(0, 64).Select(i => Enumerable.Range(0, p).Select(_ => random.NextNormal() + (i % 2 * 5)).ToArray());
        var options = new SearchOptions { Structures = [Structure.VEI, Structure.VEE, Structure.EVE, Structure.VEV], Clusters = [1, 2], Effort = Effort.Quick, Tolerance = 0.1 };
        await MixtureSearch.RunAsync(DataSet.FromRows(rows), options, threads: 1, cancellation: cancellation);
    }
}

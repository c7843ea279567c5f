namespace CnmGrid.Tests.Analysis;

/// <summary>Simulated rows, and what the library's analysis says of them.</summary>
internal sealed record Analysed(Simulated Table, SearchResult Result)
{
    /// <summary>The defaults of analyze with less searching, for tests that are not about the search.</summary>
    public static SearchOptions Quick { get; } = SearchOptions.Analyze with { Effort = Effort.Quick };

    public Clustering Clustering => Result.Clustering;

    public List<Assignment> Rows => field ??= [.. Table.Rows.Select(row => Clustering.Predict(row))];

    public int[] Clusters => [.. Rows.Select(row => row.Cluster)];

    public int[] Flagged => [.. Enumerable.Range(0, Rows.Count).Where(i => Rows[i].IsOutlier)];

    public double Recovered => Table.Recovered(Clusters);

    public static async Task<Analysed> OfAsync(Simulated table, SearchOptions options = null) =>
        new(table, await MixtureSearch.RunAsync(table.Data, options ?? Quick));
}

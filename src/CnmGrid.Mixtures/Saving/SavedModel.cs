using System.Text.Json.Serialization;

namespace CnmGrid.Mixtures.Saving;

/// <summary>
/// The part of result.json that holds the winner. It is here so that the command and the client read it in one way.
/// </summary>
internal record SavedModel(
    [property: JsonPropertyOrder(-4)] int FormatVersion,
    [property: JsonPropertyOrder(-3)] DataEntry Data,
    [property: JsonPropertyOrder(-1)] WinnerEntry Best,
    [property: JsonPropertyOrder(1)] IReadOnlyList<string> Warnings,
    [property: JsonPropertyOrder(-1)] AnalysisEntry? Analysis = null
)
{
    /// <summary>
    /// A result has the lowest format in which it is read rightly: 2 for one that release 1 would misread, and 3 for
    /// release 2.
    /// </summary>
    public const int LatestVersion = 3;

    internal ClusterSet ClusterSet =>
        Analysis?.ClusterSet
        ?? ClusterSet.Of(Best.Components.Select(c => (c.ToComponent(), (c.Rows, c.Outliers))), Best.NoiseRows);

    internal IReadOnlyList<ClusterSummary> Clusters => ClusterSet.Clusters;

    internal int Outliers => ClusterSet.Outliers;

    /// <summary>What carries a row onto the scale of the components.</summary>
    internal Transformation Transformation => (Analysis?.Transformation ?? Transformation.None).With(Best.Scales ?? []);

    /// <exception cref="InputException">The parameters are not those of a mixture.</exception>
    public Mixture ToMixture() => new(Best.Components.Select(c => c.ToComponent()), Best.Noise, Transformation);

    /// <summary>The centre of each cluster's heaviest component, which lies within it whatever its shape.</summary>
    public Landmarks ToLandmarks() =>
        Landmarks.Of(Data.Modelled, Clusters.Select(cluster => cluster.Components[0]).Select(ToMixture().TypicalRow));

    public EarlierAnswer ToEarlierAnswer() =>
        new(
            Data.Modelled,
            MixtureEntry.From(ToMixture()),
            Best.Family,
            Best.Structure,
            Best.ParameterCount,
            ClusterSet.OfComponents(),
            [.. Clusters.Select(cluster => cluster.Weight)],
            ClusterSet.Idle,
            ClusterSet.NaturalClusters
        );

    /// <exception cref="InputException">The clusters do not suit the mixture.</exception>
    public Clustering ToClustering() => new(ToMixture(), ClusterSet);
}

/// <summary>A cell, by its names.</summary>
internal record ModelEntry(
    [property: JsonPropertyOrder(-3)] string Family,
    [property: JsonPropertyOrder(-2)] string Structure,
    [property: JsonPropertyOrder(-1)] int Clusters
)
{
    [JsonIgnore]
    public Cell Cell => new(Names.Parse<Family>(Family), Names.Parse<Structure>(Structure), Clusters);

    public static ModelEntry From(Cell cell) => new(Names.Of(cell.Family), Names.Of(cell.Structure), cell.Clusters);

    public sealed override string ToString() => Cell.ToString();
}

internal sealed record WinnerEntry(
    string Family,
    string Structure,
    int Clusters,
    double LogLikelihood,
    int ParameterCount,
    double Bic,
    double Score,
    int Iterations,
    bool Converged,
    int Starts,
    int Agreed,
    IReadOnlyList<ComponentEntry> Components,
    Noise? Noise = null,
    int? NoiseRows = null,
    IReadOnlyList<TieScale?>? Scales = null
) : ModelEntry(Family, Structure, Clusters)
{
    /// <param name="rows">The rows that were fitted.</param>
    public static WinnerEntry From(SearchResult result, int rows)
    {
        var best = result.Best;
        var noise = result.Mixture.Noise;
        return new WinnerEntry(
            Names.Of(best.Cell.Family),
            Names.Of(best.Cell.Structure),
            best.Cell.Clusters,
            best.LogLikelihood!.Value,
            best.ParameterCount,
            best.Bic!.Value,
            best.Score!.Value,
            best.Iterations,
            best.Converged,
            best.Starts,
            best.Agreed,
            [.. result.Mixture.Components.Zip(result.Counts, ComponentEntry.From)],
            noise,
            NoiseRows: noise is null ? null : rows - result.Counts.Sum(count => count.Rows),
            result.Mixture.Transformation.Scales is [_, ..] scales ? scales : null
        );
    }
}

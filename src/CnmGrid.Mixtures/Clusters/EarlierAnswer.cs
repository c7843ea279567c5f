using System.Text.Json;
using System.Text.Json.Serialization;

namespace CnmGrid.Mixtures.Clusters;

/// <summary>All that a steady rerun needs to give an earlier answer again.</summary>
/// <param name="Columns">The modelled ones, in the order of a row.</param>
/// <param name="Clusters">Each component's.</param>
/// <param name="Weights">Each cluster's.</param>
/// <param name="Idle">See <see cref="ClusterSet.Idle"/>.</param>
/// <param name="NaturalClusters">See <see cref="ClusterSet.NaturalClusters"/>.</param>
internal sealed record EarlierAnswer(
    IReadOnlyList<ColumnType> Columns,
    MixtureEntry Mixture,
    string Family,
    string Structure,
    int ParameterCount,
    int[] Clusters,
    IReadOnlyList<double> Weights,
    IReadOnlyList<int> Idle,
    int? NaturalClusters = null
)
{
    /// <summary>Of a level that the answer has not seen. It is alike in every component, so it moves no row.</summary>
    private const double UnseenShare = 1e-3;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerOptions.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
    };

    [JsonIgnore]
    public Cell Cell => new(Names.Parse<Family>(Family), Names.Parse<Structure>(Structure), Clusters.Length);

    public override string ToString() => JsonSerializer.Serialize(this, Json);

    /// <summary>Its mixture, for rows of these columns. Null if they are not the ones that it models.</summary>
    public Mixture? MixtureFor(IReadOnlyList<ColumnType> columns)
    {
        static bool AreAlike(ColumnType was, ColumnType now) =>
            (was.Name, was.Rank, was.Period) == (now.Name, now.Rank, now.Period)
            && (!was.IsNumeric || (was.Levels ?? []).SequenceEqual(now.Levels ?? []));
        if (columns.Count != Columns.Count || !Columns.Zip(columns, AreAlike).All(isAlike => isAlike))
        {
            return null;
        }

        // Levels are numbered by the table in hand, which may have more or fewer.
        var categories = Columns.Zip(columns).Where(pair => pair.First.Kind == ColumnKind.Category).ToList();
        IReadOnlyList<double> Renumbered(IReadOnlyList<double> shares, int j)
        {
            var (was, now) = categories[j];
            var found = now.Levels!.Select(was.ValueOf)
                .Select(level => level >= 0 ? shares[(int)level] : UnseenShare)
                .ToList();
            return was.Levels!.SequenceEqual(now.Levels!) ? shares : [.. found.Select(share => share / found.Sum())];
        }

        var components = Mixture.Components.Select(c => c with { Shares = c.Shares?.Select(Renumbered).ToArray() });
        return (Mixture with { Components = [.. components] }).ToMixture();
    }

    /// <exception cref="InputException">It is not what <see cref="ToString"/> wrote.</exception>
    public static EarlierAnswer Parse(string text)
    {
        try
        {
            var answer = JsonSerializer.Deserialize<EarlierAnswer>(text, Json)!;
            if (
                answer.MixtureFor(answer.Columns) is { } mixture
                && (mixture.Width, mixture.Components.Count) == (answer.Columns.Count, answer.Cell.Clusters)
                && answer.Clusters.All(cluster => cluster >= 0 && cluster < answer.Weights.Count)
                && answer.Idle.All(column => column >= 0 && column < answer.Columns.Count)
            )
            {
                return answer;
            }
        }
        catch (Exception fault) when (fault is JsonException or NullReferenceException or ArgumentException)
        {
            // Any missing part is the same fault to the user.
        }

        throw new InputException(
            "steadyFrom is not an earlier answer. Leave it out, and ask for a steady rerun of that search."
        );
    }
}

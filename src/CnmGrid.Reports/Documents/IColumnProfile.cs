namespace CnmGrid.Reports.Documents;

/// <summary>How the clusters differ in one modelled column of any kind.</summary>
internal interface IColumnProfile
{
    string Name { get; }

    /// <summary>The share of the column's variation that lies between the clusters.</summary>
    double Parting { get; }

    /// <summary>The columns that part the clusters most come first, and the idle ones are left out.</summary>
    static List<IColumnProfile> Telling(ResultDocument result) =>
        [
            .. result
                .Data.Modelled.Select((_, j) => j)
                .Except(result.ClusterSet.Idle)
                .Select(j => Of(result, j))
                .OrderByDescending(column => column.Parting),
        ];

    /// <param name="column">Its index in a row.</param>
    static IColumnProfile Of(ResultDocument result, int column)
    {
        var type = result.Data.Modelled[column];
        var place = result.Data.Modelled.Take(column).Count(other => other.Kind == type.Kind);
        var total = result.Clusters.Sum(cluster => cluster.Weight);
        double[] weights = [.. result.Clusters.Select(cluster => cluster.Weight / total)];
        return type.Kind switch
        {
            ColumnKind.Category => new LevelProfile(
                type,
                weights,
                [.. result.Clusters.Select(cluster => cluster.Shares![place])]
            ),
            ColumnKind.Angle => new AngleProfile(
                type.Name,
                weights,
                [.. result.Clusters.Select(cluster => cluster.Angles![place])]
            ),
            _ => ColumnProfile.Of(result, column),
        };
    }

    /// <summary>What sets a cluster apart here, and by how many of the table's deviations.</summary>
    (double Strength, string Text) TraitOf(int cluster);
}

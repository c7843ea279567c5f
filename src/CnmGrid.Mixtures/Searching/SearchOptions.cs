using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures;

/// <summary>The grid to search, and how. The defaults suit most data.</summary>
public sealed record SearchOptions
{
    /// <summary>The families to try; contaminated and normal by default.</summary>
    public IReadOnlyList<Family> Families { get; init; } = [Family.Contaminated, Family.Normal];

    /// <summary>The structures to try; all 14 by default. For one column only the first letter of each counts.</summary>
    public IReadOnlyList<Structure> Structures { get; init; } = Mixtures.Structures.Multivariate;

    /// <summary>
    /// The numbers of clusters to try, each at most 100. Null means 1 to 9; with labels it means one for each class, and up to
    /// three more if some rows have no label.
    /// </summary>
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>How the winner is chosen; BIC by default.</summary>
    public Criterion Criterion { get; init; }

    /// <summary>How hard to look for each cell's best maximum.</summary>
    public Effort Effort { get; init; } = Effort.Standard;

    /// <summary>Seeded starts per cell; by default <see cref="Effort"/> decides.</summary>
    public int? Starts { get; init; }

    /// <summary>The same seed, data and options give the same result, to the last bit.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The least share of good rows in a cluster, α.</summary>
    public double AlphaMin { get; init; } = 0.5;

    /// <summary>The largest inflation of the bad rows' covariance, η.</summary>
    public double EtaMax { get; init; } = 1e12;

    /// <summary>Fixes α in every cluster, in place of estimating it.</summary>
    public double? Alpha { get; init; }

    /// <summary>Fixes η in every cluster, in place of estimating it.</summary>
    public double? Eta { get; init; }

    /// <summary>A fit has converged when Aitken's rule puts its log-likelihood this close to its limit.</summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>The most iterations for one fit.</summary>
    public int MaxIterations { get; init; } = 1000;

    /// <summary>Whether to extrapolate the ECM's steps. False runs the paper's plain ECM, which is several times slower.</summary>
    public bool Accelerate { get; init; } = true;

    /// <summary>Whether to scale each column by its robust spread before fitting. Results stay in the data's own units.</summary>
    public bool Standardize { get; init; }

    /// <summary>Whether the t family's clusters share one estimate of the degrees of freedom.</summary>
    public bool SharedDegreesOfFreedom { get; init; }

    /// <summary>In the t family, a row is an outlier if its squared distance is beyond this percentile of χ².</summary>
    public double OutlierPercentile { get; init; } = 95;

    /// <summary>The folds for <see cref="Criterion.Cv"/>.</summary>
    public int Folds { get; init; } = 10;

    /// <summary>Bootstrap replicates, for <see cref="SearchResult.Bootstrap"/>: 0 for none, or from 19 to 10,000.</summary>
    public int Replicates { get; init; }

    internal IReadOnlyList<int> Range => Clusters ?? [1, 2, 3, 4, 5, 6, 7, 8, 9];

    internal FitSettings Settings =>
        new(Seed, AlphaMin, EtaMax, Alpha, Eta, MaxIterations, Accelerate, Standardize, SharedDegreesOfFreedom, Folds);

    /// <summary>The measure of a search's size for limits and quotas. Sharing between cells adds a bounded number of fits to it.</summary>
    internal long SeededFits =>
        ((long)Families.Count * Structures.Count * Range.Count * (Starts ?? Budget.Of(Effort).Starts))
        + ((long)Replicates * (Range.Count + 2));

    /// <summary>The grid in its fixed order: family, structure, clusters.</summary>
    internal IEnumerable<Cell> Cells =>
        Families.SelectMany(family =>
            Structures.SelectMany(structure => Range.Select(clusters => new Cell(family, structure, clusters)))
        );

    /// <exception cref="InputException">An option is out of range.</exception>
    internal void Validate()
    {
        Require(Families.Count > 0 && Families.All(Enum.IsDefined), "Name at least one family.");
        Require(Structures.Count > 0 && Structures.All(Enum.IsDefined), "Name at least one structure.");
        Require(Enum.IsDefined(Criterion) && Enum.IsDefined(Effort), "There is no such criterion or effort.");
        Require(
            Range.Count > 0 && Range.All(g => g is >= 1 and <= Limits.Clusters),
            $"Numbers of clusters must lie between 1 and {Limits.Clusters}."
        );
        Require(Starts is null or >= 1, "The number of starts must be at least 1.");
        Require(
            AlphaMin is >= 0 and < 1,
            "The lower bound on alpha is a share of the rows: give at least 0 and less than 1."
        );
        Require(Alpha is null or (> 0 and < 1), "Alpha is a share of the rows: give more than 0 and less than 1.");
        Require(
            EtaMax is > 1 and <= 1e100,
            "The upper bound on eta inflates a covariance: give more than 1 and at most 1e100."
        );
        Require(Eta is null or (> 1 and <= 1e100), "Eta inflates a covariance: give more than 1 and at most 1e100.");
        Require(
            Tolerance is > 0 and < double.PositiveInfinity,
            "The tolerance must be a number above 0, such as 1e-4."
        );
        Require(
            OutlierPercentile is >= 50 and <= 99.9999,
            "The outlier percentile lies between 50 and 99.9999, such as 95."
        );
        Require(Folds is >= 2 and <= 100, "Cross-validation takes 2 to 100 folds.");
        Require(Replicates is 0 or (>= 19 and <= 10_000), "The bootstrap takes 19 to 10,000 replicates.");
        Require(MaxIterations >= 1, "The limit on iterations must be at least 1.");
    }

    internal SearchOptions For(DataSet data)
    {
        Require(
            !Criterion.NeedsLabels || data.Supervision?.Classes.Count > 1,
            $"{Criterion.Label} judges a classifier, so it needs labels of at least two classes."
        );
        if (data.Supervision is { } known)
        {
            // Unlabelled rows may join a small class, but it needs some weight to begin from.
            var sizes = known
                .Rows.Index()
                .Where(row => row.Item.Cluster >= 0)
                .AggregateBy(row => row.Item.Cluster, 0.0, (sum, row) => sum + data.WeightOf(row.Index));
            foreach (
                var (label, size) in sizes.Where(pair =>
                    pair.Value == 0 || (pair.Value < 2.9 && known.Labelled == data.Rows)
                )
            )
            {
                throw new InputException(
                    $"Class '{known.Classes[label]}' counts for {size:0.##} of the 3 rows that a cluster needs. Blank its labels, or merge it with another."
                );
            }
        }

        IReadOnlyList<int>? implied =
            data.Partition?.Max() + 1 is { } given ? [given]
            : data.Supervision is { Classes.Count: > 0 and var classes, Labelled: var labelled }
                ? [.. Enumerable.Range(classes, labelled == data.Rows ? 1 : 4).Where(g => g <= Limits.Clusters)]
            : null;
        return (this with { Clusters = Clusters ?? implied }).For(data.Columns.Count);
    }

    /// <summary>The same search with its lists sorted and suited to the data, so that equal searches have equal options.</summary>
    internal SearchOptions For(int columns)
    {
        Validate();
        Require(
            columns == 1 || Structures.All(s => s < Structure.E),
            $"Structures E and V are for one column, and there are {columns}. Choose from {string.Join(", ", Mixtures.Structures.Multivariate)}."
        );
        var suited = this with
        {
            Families = [.. Families.Distinct().Order()],
            Structures =
            [
                .. Structures
                    .Select(s =>
                        columns > 1 ? s
                        : s.Volume == Freedom.Equal ? Structure.E
                        : Structure.V
                    )
                    .Distinct()
                    .Order(),
            ],
            Clusters = [.. Range.Distinct().Order()],
        };
        Require(
            suited.SeededFits <= Limits.Fits,
            $"That is {Names.Count(suited.SeededFits, "fit")}, and a search may have {Limits.Fits:N0}. Ask for fewer starts or replicates, or a smaller grid."
        );
        return suited;
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }
}

namespace CnmGrid.Mixtures.Options;

/// <summary>What follows from a search's options, and how they are suited to a data set.</summary>
internal static class SearchOptionRules
{
    public const string KeptHasNoBootstrap =
        "The answer of a steady rerun may not have been fitted to these rows, so it cannot be bootstrapped. "
        + "Rerun it without --steady first.";

    /// <summary>With some rows unlabelled, this many clusters beyond the classes are tried.</summary>
    private const int FurtherClusters = 3;

    /// <summary>A class needs the 3 rows of any cluster, less a little for weights that were rounded.</summary>
    private const double LeastClassWeight = 2.9;

    private static readonly int[] UsualClusters = [.. OpenRange.Instance];

    public static IEnumerable<OptionDeclaration> FitOptions =>
        OptionsOf<SearchOptions>.All.Where(option => option.Declared.Affects.HasFlag(Affects.Fit));

    extension(SearchOptions options)
    {
        public IReadOnlyList<int> Range => options.Clusters ?? UsualClusters;

        public bool Widens => options.Clusters is OpenRange;

        /// <summary>Only likelihoods can be raced, so a search by labels or from a partition is never pruned.</summary>
        public bool Prunes(DataSet data) => options.Prune && !options.Criterion.NeedsLabels && data.Partition is null;

        /// <summary>
        /// Whether its starts draw nothing, and its samples are drawn by the rows' values. Then the answer does not hang
        /// on luck, and next month's search sees nearly the same rows.
        /// </summary>
        public bool IsSteady => options is { Prune: true, Outliers: OutlierRule.Calibrated };

        /// <summary>
        /// Whether these data are fitted in a subspace. That knows nothing of labels, and takes only plain normals.
        /// </summary>
        public bool Reduces(DataSet data) =>
            options.Subspace > 0
            && data.Columns.Count > Math.Max(options.Subspace, Limits.NarrowColumns)
            && data.Supervision is null
            && options.Families.Contains(Family.Normal);

        /// <summary>Whether it works on views of the data, which take memory of their own.</summary>
        public bool UsesViews =>
            options.Transform != Transform.None
            || options.ShareIdle
            || options.Subspace > 0
            || options.Outliers == OutlierRule.Calibrated;

        /// <summary>Whether its result has clusters, scores and flags of its own, apart from the mixture.</summary>
        public bool IsAnalysis =>
            options.UsesViews || options.Merge.IsOn || options.Tidy || options.Segments is not null;

        /// <summary>
        /// The options as work items see them. All that are not part of a stored key are at their defaults, so no
        /// result can depend on one.
        /// </summary>
        public SearchOptions Settings
        {
            get
            {
                var settings = new SearchOptions();
                foreach (var option in FitOptions)
                {
                    option.Copy(options, settings);
                }

                return settings;
            }
        }

        /// <summary>
        /// The measure of a search's size for limits and quotas. Sharing between cells adds a bounded number of fits to
        /// it.
        /// </summary>
        public long SeededFits
        {
            get
            {
                var cells = (long)options.Families.Count * options.Structures.Count * options.Range.Count;

                // A replicate refits the best model of each G, and takes part in two tests.
                var perReplicate = options.Range.Count + 2L;
                // Its pilot searches and further grids, and any widening, count as two grids more.
                var grids = options.UsesViews || options.Widens ? 3 : 1;
                return (grids * cells * (options.Starts ?? Budget.Of(options.Effort).Starts))
                    + (options.Replicates * perReplicate);
            }
        }

        /// <summary>The grid in its fixed order: family, structure, clusters.</summary>
        public IEnumerable<Cell> Cells =>
            from family in options.Families
            from structure in options.Structures
            from clusters in options.Range
            select new Cell(family, structure, clusters);

        /// <summary>Whether the options let this cell win.</summary>
        public bool LetsWin(Cell cell) =>
            cell.Clusters == (options.WinningComponents ?? cell.Clusters)
            && cell.Clusters >= (options.Merge.Clusters ?? 1)
            && options.WinningFamilies?.Contains(cell.Family) != false
            && options.WinningStructures?.Any(structure =>
                structure == cell.Structure || structure.ForOneColumn == cell.Structure
            ) != false;

        /// <exception cref="InputException">An option is out of range.</exception>
        public void Validate() => OptionsOf<SearchOptions>.Check(options);

        /// <summary>
        /// The same search with its lists sorted and suited to the data, so that equal searches have equal options.
        /// </summary>
        /// <exception cref="InputException">An option is out of range, or does not suit the data.</exception>
        public SearchOptions For(DataSet data)
        {
            if (options.Criterion.NeedsLabels && !(data.Supervision?.Classes.Count > 1))
            {
                throw new InputException(
                    $"{options.Criterion.Label} judges a classifier, so it needs labels of at least two classes."
                );
            }

            if (options.Replicates > 0 && data.SampleOf is not null)
            {
                throw new InputException(
                    "The bootstrap needs every row, and this table is searched on a sample. "
                        + "Search it with --sample-rows 0."
                );
            }

            CheckClasses(data);
            CheckSegments(options, data);
            if (options is { SteadyFrom: not null, Replicates: > 0 })
            {
                throw new InputException(KeptHasNoBootstrap);
            }

            return (
                options with
                {
                    Clusters = options.Clusters is null or OpenRange
                        ? ImpliedClusters(data) ?? options.Clusters
                        : options.Clusters,
                }
            ).For(data.Columns.Count);
        }

        /// <summary>The same, for data of which only the number of numeric columns is known.</summary>
        public SearchOptions For(int columns)
        {
            options.Validate();
            if (columns > 1 && options.Structures.Any(structure => structure is Structure.E or Structure.V))
            {
                throw new InputException(
                    $"Structures E and V are for one column, and there are {columns}. "
                        + $"Choose from {string.Join(", ", Structures.Multivariate)}."
                );
            }

            var suited = options with
            {
                Families = [.. options.Families.Distinct().Order()],
                Structures =
                [
                    .. options
                        .Structures.Select(structure =>
                            columns switch
                            {
                                0 => Structure.E,
                                1 => structure.ForOneColumn,
                                _ => structure,
                            }
                        )
                        .Distinct()
                        .Order(),
                ],
                Segments = options.Segments?.Distinct().Order().ToArray(),
                Clusters = options.Widens ? options.Clusters : [.. options.Range.Distinct().Order()],
            };
            return suited.SeededFits <= Limits.Fits
                ? suited
                : throw new InputException(
                    $"That is {Wording.Count(suited.SeededFits, "fit")}, and a search may have {Limits.Fits:N0}. "
                        + "Ask for fewer starts or replicates, or a smaller grid."
                );
        }
    }

    private static void CheckSegments(SearchOptions options, DataSet data)
    {
        var clash =
            options.Replicates > 0 ? "--bootstrap"
            : options.Merge.Clusters is not null ? "a number for --merge"
            : data.Partition is not null || data.Supervision is not null
                ? "labels, known outliers or a starting partition"
            : null;
        if (options.Segments is not null && clash is not null)
        {
            throw new InputException($"--segments cannot be combined with {clash}. Leave one of them out.");
        }
    }

    /// <summary>Unlabelled rows may join a small class, but it needs some weight to begin from.</summary>
    private static void CheckClasses(DataSet data)
    {
        if (data.Supervision is not { } known)
        {
            return;
        }

        var labelled = known.Rows.Index().Where(row => row.Item.Cluster >= 0);
        foreach (
            var (label, size) in labelled.AggregateBy(
                row => row.Item.Cluster,
                0.0,
                (sum, row) => sum + data.WeightOf(row.Index)
            )
        )
        {
            if (size == 0 || (size < LeastClassWeight && known.Labelled == data.Rows))
            {
                throw new InputException(
                    $"Class '{known.Classes[label]}' counts for {size:0.##} of the 3 rows that a cluster needs. "
                        + "Blank its labels, or merge it with another."
                );
            }
        }
    }

    private static int[]? ImpliedClusters(DataSet data)
    {
        if (data.Partition is { } partition)
        {
            return [partition.Max() + 1];
        }

        if (data.Supervision is not { Classes.Count: > 0 } known)
        {
            return null;
        }

        var further = known.Labelled == data.Rows ? 0 : FurtherClusters;
        return [.. Enumerable.Range(known.Classes.Count, 1 + further).Where(clusters => clusters <= Limits.Clusters)];
    }
}

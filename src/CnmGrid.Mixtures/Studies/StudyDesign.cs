namespace CnmGrid.Mixtures.Studies;

/// <summary>Where the clusters' means lie, under a name such as "far".</summary>
internal sealed record Overlap(string Name, double[][] Means);

/// <summary>A share of the rows is replaced by outliers, drawn uniformly between two corners.</summary>
internal sealed record Replacement(double Share, double[] Lower, double[] Upper);

/// <summary>How the rows depart from a plain normal mixture. Each list has one entry per cluster.</summary>
internal sealed record Scenario(
    string Name,
    double[]? DegreesOfFreedom = null,
    double[]? Alpha = null,
    double[]? Eta = null,
    Replacement? Replace = null
);

internal sealed record Setting(Scenario Scenario, Overlap Overlap, int Rows);

/// <summary>A replicated simulation. docs/paper.md describes its file.</summary>
/// <param name="Starts">Per fit: k-means, and then seeded ones.</param>
internal sealed record StudyDesign(
    int FormatVersion,
    int Replications,
    int[] Sizes,
    double[] Weights,
    double[][][] Covariances,
    Overlap[] Overlaps,
    Scenario[] Scenarios,
    string[] Families,
    string Structure = "VVV",
    long Seed = 1,
    int Starts = 1,
    bool PlainEcm = false
)
{
    /// <summary>Replications in one unit of work. A single one would cost less than its messages.</summary>
    public const int BatchSize = 25;

    internal long Fits => (long)Settings.Count * Families.Length * Replications * Starts;

    internal int Batches => (Replications + BatchSize - 1) / BatchSize;

    internal IReadOnlyList<Setting> Settings =>
        [
            .. from scenario in Scenarios
            from overlap in Overlaps
            from size in Sizes
            select new Setting(scenario, overlap, size),
        ];

    internal SearchOptions Options =>
        new SearchOptions
        {
            Families = [.. Families.Select(Names.Parse<Family>)],
            Structures = [Names.Parse<Structure>(Structure)],
            Clusters = [Weights.Length],
            Seed = Seed,
            Accelerate = !PlainEcm,
        }.For(Covariances[0].Length);

    /// <exception cref="InputException">The design cannot be run.</exception>
    public void Validate()
    {
        static void Require(bool holds, string message) =>
            _ = holds ? 0 : throw new InputException($"In the study, {message}.");
        var clusters = Weights.Length;
        Require(FormatVersion == 1, "formatVersion must be 1");
        Require(
            Replications is >= 2 and <= 1_000_000 && Starts is >= 1 and <= 100,
            "replications lie between 2 and 1,000,000, and starts between 1 and 100"
        );
        Require(
            clusters is >= 1 and <= 6 && Covariances.Length == clusters,
            "there are 1 to 6 weights, and a covariance for each"
        );
        Require(
            Sizes.Length > 0 && Sizes.All(size => size >= 10 && (long)size * Covariances[0].Length <= 1_000_000),
            "each size is at least 10 rows and at most a million values"
        );
        Require(
            Overlaps.Length > 0 && Overlaps.All(overlap => overlap.Means.Length == clusters),
            "there is at least one overlap, with a mean for each cluster"
        );
        Require(
            Scenarios.Length > 0
                && Scenarios.All(s =>
                    new[] { s.DegreesOfFreedom, s.Alpha, s.Eta }.All(list => (list?.Length ?? clusters) == clusters)
                    && s.Alpha is null == s.Eta is null
                ),
            "there is at least one scenario, with an entry for each cluster in its lists, and alpha and eta together"
        );
        Require(
            Scenarios.All(s =>
                s.Replace is not { } r
                || (
                    r.Share is > 0 and <= 0.5
                    && r.Lower.Length == Covariances[0].Length
                    && r.Upper.Length == r.Lower.Length
                    && r.Lower.Concat(r.Upper).All(end => Math.Abs(end) < Limits.Magnitude)
                )
            ),
            "replace needs a share up to 0.5, and a lower and an upper end within ±1e50 for each column"
        );
        Require(
            (long)Scenarios.Length * Overlaps.Length * Sizes.Length is <= 10_000 and var settings
                && settings * Options.Families.Count * Batches <= Limits.Fits,
            $"there are at most 10,000 settings, and {Limits.Fits:N0} batches of {BatchSize} fits"
        );
        Require(
            Settings.DistinctBy(s => (s.Scenario.Name, s.Overlap.Name, s.Rows)).Count() == Settings.Count,
            "no name or size is repeated"
        );
        Require(
            Scenarios.All(s =>
                s.DegreesOfFreedom is null
                || (
                    s.Alpha is null && s.DegreesOfFreedom.All(degrees => degrees is >= 1 and <= Limits.DegreesOfFreedom)
                )
            ),
            "degreesOfFreedom lie between 1 and a million, in a scenario without alpha and eta"
        );
        foreach (var setting in Settings)
        {
            try
            {
                Truth(setting);
            }
            catch (InputException fault)
            {
                throw new InputException(
                    $"In scenario '{setting.Scenario.Name}' with overlap '{setting.Overlap.Name}': {fault.Message}"
                );
            }
        }
    }

    /// <summary>
    /// One replication's rows. It depends on the setting's names and size, so adding settings or replications changes
    /// no other.
    /// </summary>
    public List<SampledRow> Draw(Setting setting, int replication)
    {
        var name = System.IO.Hashing.XxHash3.HashToUInt64(
            System.Text.Encoding.UTF8.GetBytes($"{setting.Scenario.Name}\n{setting.Overlap.Name}")
        );
        var random = new RandomStream(Seed, (long)name, setting.Rows, replication);
        var rows = Truth(setting).Sample(setting.Rows, random).ToList();
        if (setting.Scenario.Replace is { } replace)
        {
            foreach (var i in random.Subset(Math.Max(1, (int)Math.Round(replace.Share * rows.Count)), rows.Count))
            {
                rows[i] = new SampledRow(random.Between(replace.Lower, replace.Upper), -1, IsOutlier: true);
            }
        }

        return rows;
    }

    private Mixture Truth(Setting setting) =>
        new(
            Weights.Select(
                (weight, g) =>
                    new Component(
                        weight,
                        setting.Overlap.Means[g],
                        Covariances[g],
                        setting.Scenario.Alpha?[g],
                        setting.Scenario.Eta?[g]
                    )
                    {
                        DegreesOfFreedom = setting.Scenario.DegreesOfFreedom?[g],
                    }
            )
        );
}

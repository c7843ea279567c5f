using System.Text.Json.Serialization;
using MathNet.Numerics;

namespace CnmGrid.Reports.Documents;

/// <summary>How new rows differ from those that a result was fitted to.</summary>
/// <param name="Rows">The new ones.</param>
/// <param name="Columns">The most changed first.</param>
/// <param name="Clusters">Their shares. Absent for a result by groups.</param>
/// <param name="Unscored">The rows that get no cluster.</param>
/// <param name="Version">On a server, the model's.</param>
internal sealed record Drift(
    bool Drifted,
    long Rows,
    IReadOnlyList<string> Sentences,
    IReadOnlyList<ColumnDrift> Columns,
    Departure Outliers,
    Departure Unscored,
    Departure? Clusters = null,
    int? Version = null
)
{
    /// <summary>
    /// The chance that rows of the fitted kind are said to have drifted, over all the tests together.
    /// </summary>
    public const double FalseAlarms = 0.01;

    /// <summary>Fewer rows are not judged.</summary>
    public const int LeastRows = 30;
}

/// <param name="Values">Over the rows that have one.</param>
/// <param name="Bins">The names of the values' bins.</param>
/// <param name="Unseen">The rows with a level that the model has not seen.</param>
/// <param name="NewLevels">Some of those levels.</param>
internal sealed record ColumnDrift(
    string Name,
    bool Drifted,
    Departure Values,
    IReadOnlyList<string> Bins,
    Departure Gaps,
    Departure Unseen,
    IReadOnlyList<string> NewLevels
)
{
    [JsonIgnore]
    public double Size =>
        ((Departure[])[Values, Gaps, Unseen]).Max(shift => shift.Drifted || !Drifted ? shift.Size : 0);
}

/// <summary>Shares of the fitted rows and of the new ones.</summary>
/// <param name="Drifted">Whether the change is beyond chance, and large enough to matter.</param>
/// <param name="Size">
/// The population stability index: 0 for no change, and about 0.1 for a third of a deviation.
/// </param>
/// <param name="Chance">That of so large a change, if the rows were of one kind.</param>
internal sealed record Departure(bool Drifted, double Size, double Chance, double[] Before, double[] After)
{
    /// <summary>The customary line between a slight change and one that matters.</summary>
    private const double LeastSize = 0.1;

    /// <summary>A rate matters once it has risen by this much.</summary>
    private const double LeastRise = 0.03;

    /// <summary>A share counts for at least this in the index, which an empty bin would make infinite.</summary>
    private const double LeastShare = 1e-3;

    /// <param name="alarm">The chance below which a change is taken to be real.</param>
    public static Departure Between(long[] before, long[] after, double alarm)
    {
        var (old, now) = (SharesOf(before), SharesOf(after));
        var size = old.Zip(now, (a, b) => (b - a) * PortableMath.Log(Math.Max(b, LeastShare) / Math.Max(a, LeastShare)))
            .Sum();
        var chance = ChanceOf(before, after);
        return new Departure(
            after.Sum() >= Drift.LeastRows && chance < alarm && size >= LeastSize,
            Math.Round(size, 4),
            chance,
            old,
            now
        );
    }

    /// <summary>
    /// For a rate, whose shares are of the rows that have the trait and then of the rest. Only a rise counts.
    /// </summary>
    public static Departure OfRate((long Some, long All) before, (long Some, long All) after, double alarm)
    {
        var shift = Between([before.Some, before.All - before.Some], [after.Some, after.All - after.Some], alarm);
        return shift with
        {
            Drifted =
                after.All >= Drift.LeastRows && shift.Chance < alarm && shift.After[0] - shift.Before[0] >= LeastRise,
        };
    }

    private static double[] SharesOf(long[] counts) =>
        Array.ConvertAll(counts, count => Math.Round((double)count / Math.Max(1, counts.Sum()), 6));

    /// <summary>By the likelihood-ratio test of two samples, with Williams' correction for few rows.</summary>
    private static double ChanceOf(long[] before, long[] after)
    {
        var bins = before.Zip(after).Where(bin => bin.First + bin.Second > 0).ToList();
        var (old, now) = ((double)before.Sum(), (double)after.Sum());
        if (bins.Count < 2 || old * now == 0)
        {
            return 1;
        }

        var all = old + now;
        double Part(long count, double expected) => count > 0 ? count * PortableMath.Log(count / expected) : 0;
        var statistic =
            2
            * bins.Sum(bin =>
                Part(bin.First, (bin.First + bin.Second) * old / all)
                + Part(bin.Second, (bin.First + bin.Second) * now / all)
            );
        var correction =
            1
            + (
                ((all / old) + (all / now) - 1)
                * (bins.Sum(bin => all / (bin.First + bin.Second)) - 1)
                / (6 * all * (bins.Count - 1))
            );

        // MathNet's last digits may differ between machines.
        return (float)
            SpecialFunctions.GammaUpperRegularized((bins.Count - 1) / 2.0, Math.Max(0, statistic) / correction / 2);
    }
}

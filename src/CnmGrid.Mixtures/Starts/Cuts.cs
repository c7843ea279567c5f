namespace CnmGrid.Mixtures.Starts;

/// <summary>Cuts the rows into compact segments, whether or not they have gaps.</summary>
internal static class Cuts
{
    private const int Runs = 6;

    /// <summary>A segment with under a quarter of an even share is a sliver.</summary>
    public static double UsefulShare(int segments) => 0.25 / segments;

    /// <summary>
    /// The tightest of several runs of k-means that leave no sliver. They see a random part of the rows, so that cuts
    /// which differ show how far they hang on a few.
    /// </summary>
    public static void Draw(WorkingData data, Family family, RowPass pass, RandomStream random, Moments moments)
    {
        var (count, all) = (moments.Clusters, pass.Rows.Count);
        var sample = new RowPass(
            pass.Rows.Select(
                random.Subset(Math.Clamp((int)(RowSamples.RepeatShare * all), count, RowSamples.EnoughRows), all)
            )
        );
        var metric = Array.ConvertAll(data.Spreads, _ => data.Spreads.Average(spread => spread * spread));
        var means = new Moments(count, data.Columns, diagonal: true, moments.Features);

        // Lloyd's steps may lead a centre off to a few far rows, so the last one before that counts.
        (Parameters Centres, double Shortfall) Run()
        {
            var centres = Estimate.Around(sample.Rows, random.Subset(count, sample.Rows.Count), metric, data.Features)!;
            var best = (Centres: Estimate.From(centres, family), Shortfall: double.MaxValue);
            for (var step = 0; step < StepCounts.Settled; step++)
            {
                var before = Estimate.From(centres, family);
                Partitions.Settle(centres, sample, means, data.Features, steps: 1);
                var least = Enumerable.Range(0, count).Min(g => means.Stack[g, Moments.Share]);
                var shortfall = Math.Max(0, UsefulShare(count) - least);
                best = shortfall <= best.Shortfall ? (before, shortfall) : best;
            }

            return (best.Centres.ToParameters()!, best.Shortfall);
        }

        var tightest = Enumerable
            .Range(0, Runs)
            .Select(_ => Run())
            .MinBy(run => (run.Shortfall, Partitions.Looseness(run.Centres, sample)));
        pass.Run(tightest.Centres, new HardPosterior(null), moments);

        // With equal weights each row goes to its nearest centre. Otherwise large segments would swallow small ones.
        for (var g = 0; g < count; g++)
        {
            moments.Stack[g, Moments.Share] = 1.0 / count;
        }
    }
}

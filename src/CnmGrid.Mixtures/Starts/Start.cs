using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Starts;

/// <summary>Turns a fit's start into the moments for its first M-step.</summary>
internal static class Start
{
    /// <summary>α and η for a fresh cluster. The paper's 0.999 and 1.001 sit beside a saddle, where the climb stalls.</summary>
    private static readonly (double Alpha, double Eta)[] FreshTails = [(0.9, 4), (0.6, 2.5), (0.98, 12)];

    /// <returns>The moments, and the parameters they were taken at if those hint at the axes; null if the parent is singular.</returns>
    public static (Moments Moments, Parameters? Parent)? Make(
        WorkingData data, FitSettings settings, FitSpec spec, RowPass pass, CancellationToken cancellation)
    {
        var cell = spec.Cell;
        var random = new RandomStream(settings.Seed, (long)cell.Family, (long)cell.Structure, cell.Clusters, (long)spec.Start, spec.Number);
        var moments = new Moments(cell.Clusters, data.Columns, cell.Structure.IsDiagonal);
        var sample = spec.StartRows == spec.Rows ? pass : new RowPass(data.Sample(spec.StartRows, settings.Seed), cancellation: cancellation);
        if (spec.Parent is null)
        {
            if (spec.Start == StartKind.Given)
            {
                Partitions.Given(data.Source.Partition!, pass, moments);
            }
            else
            {
                Partitions.Draw(data, spec, sample, random, moments);
                Steady(moments, sample.Rows.Count);
            }

            for (var g = 0; g < cell.Clusters && cell.Family == Family.Contaminated; g++)
            {
                SetTail(moments, g, FreshTails[0], settings);
            }

            return (moments, null);
        }

        if (Moves.Apply(spec, sample, random).ToParameters() is not { } parent)
        {
            return null;
        }

        if (spec.Start == StartKind.Shake)
        {
            var rows = sample.Rows.Count;

            // The fewer the rows for each parameter, the harder the shake. On long data half of them would hardly move the fit.
            var count = (int)Math.Min(rows * (0.15 + (0.35 * random.NextDouble())), 5 * cell.Clusters * (data.Columns + 1) * (0.3 + random.NextDouble()));
            pass = new RowPass(sample.Rows.Select(random.Subset(Math.Max(count, 1), rows)), cancellation: cancellation);
        }

        Inherit(parent, spec, settings, pass, random, moments);
        if (spec.Start != StartKind.Continue)
        {
            Steady(moments, pass.Rows.Count);
        }

        return (moments, spec.Start == StartKind.Continue || (!parent.Diagonal && spec.Number % 2 == 0) ? parent : null);
    }

    /// <summary>The E-step at a parent's parameters, with α and η supplied or dropped where the families differ.</summary>
    private static void Inherit(Parameters parent, FitSpec spec, FitSettings settings, RowPass pass, RandomStream random, Moments moments)
    {
        var (clusters, contaminated) = (parent.Clusters, spec.Cell.Family == Family.Contaminated);
        if (parent.Inflations[0] == 1 && contaminated && spec.Start == StartKind.Continue)
        {
            Array.Fill(parent.GoodShares, settings.BoundAlpha(settings.Eta is null ? 0.999 : 1));
            Array.Fill(parent.Inflations, settings.BoundEta(1));
        }

        var weighting = contaminated ? ContaminatedPosterior.Weighting.Robust : ContaminatedPosterior.Weighting.Membership;
        Posterior posterior = parent.Inflations[0] == 1 ? new NormalPosterior(clusters) : new ContaminatedPosterior(clusters, weighting);
        pass.Run(parent, posterior, moments);

        // A parent from a sample may never have met the whole data's gross outliers.
        for (var tries = 0; tries < 3 && contaminated && Ecm.MustLeap(parent, moments, settings); tries++)
        {
            for (var g = 0; g < clusters; g++)
            {
                parent.Inflations[g] = settings.BoundEta(moments.Stack[g, Moments.Inflation]);
            }

            pass.Run(parent, posterior, moments);
        }

        for (var g = 0; g < clusters && contaminated; g++)
        {
            var (alpha, eta) = (parent.GoodShares[g], parent.Inflations[g]);
            (moments.Stack[g, Moments.GoodShare], moments.Stack[g, Moments.Inflation]) = (alpha, eta);

            // A cluster that has lost its bad rows cannot regain them unaided. A shake also tries other tails, but keeps gross outliers out.
            if (spec.Start == StartKind.Shake && eta < 50 && random.Next(2) == 0)
            {
                SetTail(moments, g, FreshTails[random.Next(FreshTails.Length)], settings, alpha + ((1 - alpha) * eta));
            }
            else if (spec.Start != StartKind.Continue && (1 - alpha) * (eta - 1) < 0.01)
            {
                SetTail(moments, g, FreshTails[0], settings);
            }
        }
    }

    /// <summary>Gives every row of a cluster the same chance of being good, which scales its scatter by α + (1 − α)/η.</summary>
    private static void SetTail(Moments moments, int g, (double Alpha, double Eta) tail, FitSettings settings, double scale = 1)
    {
        var (alpha, eta) = (settings.BoundAlpha(tail.Alpha), settings.BoundEta(tail.Eta));
        (moments.Stack[g, Moments.GoodShare], moments.Stack[g, Moments.Inflation]) = (alpha, eta);
        scale *= alpha + ((1 - alpha) / eta);
        for (var entry = Moments.Head + moments.Columns; entry < moments.Stack.Entries; entry++)
        {
            moments.Stack[g, entry] *= scale;
        }
    }

    /// <summary>Blends a little of the pooled scatter into each cluster, so that one with few rows gets a chance to grow.</summary>
    private static void Steady(Moments moments, int rows)
    {
        var pooled = new Quad[moments.Scatter(0).Length];
        for (var group = 0; group < moments.Stack.Groups; group++)
        {
            SmallMatrices.AddScaled(pooled, moments.Scatter(group), moments.Stack.Group(group)[Moments.Share]);
        }

        SmallMatrices.SumLanes(pooled);
        var needed = moments.Diagonal ? 4 : moments.Columns + 3;
        for (var g = 0; g < moments.Clusters; g++)
        {
            var blend = 1 - (moments.Stack[g, Moments.Share] * rows / needed);
            for (var entry = 0; entry < pooled.Length && blend > 0; entry++)
            {
                ref var scatter = ref moments.Stack[g, Moments.Head + moments.Columns + entry];
                scatter += blend * (pooled[entry][0] - scatter);
            }
        }
    }
}

using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Starts;

/// <summary>Turns a fit's start into the moments for its first M-step.</summary>
internal static class Start
{
    /// <summary>The α and η that a shake tries in a contaminated cluster.</summary>
    private static readonly (double Alpha, double Eta)[] OtherTails = [(0.9, 4), (0.6, 2.5), (0.98, 12)];

    /// <returns>The moments, and the parameters they were taken at if those hint at the axes; null if the parent is singular.</returns>
    public static (Moments Moments, Parameters? Parent)? Make(
        WorkingData data,
        FitSettings settings,
        FitSpec spec,
        RowPass pass,
        CancellationToken cancellation
    )
    {
        var cell = spec.Cell;
        var random = new RandomStream(
            settings.Seed,
            (long)cell.Family,
            (long)cell.Structure,
            cell.Clusters,
            (long)spec.Start,
            spec.Number
        );
        var moments = new Moments(cell.Clusters, data.Columns, cell.Structure.IsDiagonal);
        var sample =
            spec.StartRows == spec.Rows
                ? pass
                : new RowPass(data.Sample(spec.StartRows, settings.Seed), cancellation: cancellation);
        if (spec.Parent is null)
        {
            var tail = FamilyRules.Of(cell.Family).FreshTail;
            if (spec.Start == StartKind.Given)
            {
                Partitions.Given(data.Source.Partition!, pass, moments);
            }
            else
            {
                // Noise starts from the crowded rows alone, but for every fourth start, in case the clutter is a thin cluster.
                if (
                    cell.Family == Family.Noise
                    && data.Classes == 0
                    && spec.Number % 4 != 3
                    && data.Clutter(settings.Seed) is var clutter
                    && clutter.Crowded.Count > cell.Clusters
                )
                {
                    (sample, tail) = (new RowPass(clutter.Crowded, cancellation: cancellation), (1 - clutter.Share, 1));
                }

                Partitions.Draw(data, spec, sample, random, moments);
                Steady(moments, sample.Rows.Size());
            }

            for (var g = 0; g < cell.Clusters; g++)
            {
                SetTail(moments, g, tail, cell.Family, settings);
            }

            return (moments, null);
        }

        if (Moves.Apply(spec, sample, random, data.Classes).ToParameters() is not { } parent)
        {
            return null;
        }

        if (spec.Start == StartKind.Shake)
        {
            var rows = sample.Rows.Count;

            // The fewer the rows for each parameter, the harder the shake. On long data half of them would hardly move the fit.
            var count = (int)
                Math.Min(
                    rows * (0.15 + (0.35 * random.NextDouble())),
                    5 * cell.Clusters * (data.Columns + 1) * (0.3 + random.NextDouble())
                );
            pass = new RowPass(sample.Rows.Select(random.Subset(Math.Max(count, 1), rows)), cancellation: cancellation);
        }

        var continues = spec.Continues;
        Inherit(parent, data, spec, continues, settings, pass, random, moments);
        if (!continues)
        {
            Steady(moments, pass.Rows.Size());
        }

        return (moments, continues || (!parent.Diagonal && spec.Number % 2 == 0) ? parent : null);
    }

    /// <summary>The E-step at a parent's parameters, under the parent's family. Where the families differ, the tails start afresh.</summary>
    private static void Inherit(
        Parameters parent,
        WorkingData data,
        FitSpec spec,
        bool continues,
        FitSettings settings,
        RowPass pass,
        RandomStream random,
        Moments moments
    )
    {
        var (clusters, family, source) = (parent.Clusters, spec.Cell.Family, spec.Parent!.Family);
        if (source == Family.Normal && family == Family.Contaminated && continues)
        {
            source = family;
            Array.Fill(parent.GoodShares, settings.BoundAlpha(settings.Eta is null ? 0.999 : 1));
            Array.Fill(parent.Inflations, settings.BoundEta(1));
        }

        var contaminated = (family, source) == (Family.Contaminated, Family.Contaminated);
        var posterior =
            family == Family.Normal && source is Family.Contaminated or Family.Selective
                ? new ContaminatedPosterior(clusters, ContaminatedPosterior.Weighting.Membership)
                : FamilyRules.Of(source).CreatePosterior(clusters, data, settings);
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

        var fresh = FamilyRules.Of(family).FreshTail;
        for (var g = 0; g < clusters; g++)
        {
            var (alpha, eta) = (parent.GoodShares[g], parent.Inflations[g]);
            if (contaminated)
            {
                (moments.Stack[g, Moments.GoodShare], moments.Stack[g, Moments.Inflation]) = (alpha, eta);
            }

            if (contaminated && settings.KeepsPlain && eta == 1)
            {
                continue;
            }

            // A cluster that has lost its bad rows cannot regain them unaided. A shake also tries other tails, but keeps gross outliers out.
            if (source != family)
            {
                SetTail(moments, g, continues ? (1, 1) : fresh, family, settings);
            }
            else if (contaminated && spec.Start == StartKind.Shake && eta < 50 && random.Next(2) == 0)
            {
                SetTail(
                    moments,
                    g,
                    OtherTails[random.Next(OtherTails.Length)],
                    family,
                    settings,
                    alpha + ((1 - alpha) * eta)
                );
            }
            else if (
                !continues
                && (
                    contaminated
                        ? (1 - alpha) * (eta - 1) < 0.01
                        : FamilyRules.Of(family).HasUniformRows && moments.Stack[g, Moments.GoodShare] > 0.999
                )
            )
            {
                SetTail(moments, g, fresh, family, settings);
            }
        }
    }

    /// <summary>In a contaminated cluster every row gets the same chance of being good, which scales its scatter by α + (1 − α)/η.</summary>
    private static void SetTail(
        Moments moments,
        int g,
        (double Alpha, double Eta) tail,
        Family family,
        FitSettings settings,
        double scale = 1
    )
    {
        var (alpha, eta) = FamilyRules.Of(family).Bound(tail.Alpha, tail.Eta, settings);
        (moments.Stack[g, Moments.GoodShare], moments.Stack[g, Moments.Inflation]) = (alpha, eta);
        scale *= family == Family.Contaminated ? alpha + ((1 - alpha) / eta) : 1;
        for (var entry = Moments.Head + moments.Columns; entry < moments.Stack.Entries; entry++)
        {
            moments.Stack[g, entry] *= scale;
        }
    }

    /// <summary>Blends a little of the pooled scatter into each cluster, so that one with few rows gets a chance to grow.</summary>
    private static void Steady(Moments moments, double rows)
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

namespace CnmGrid.Mixtures.Starts;

/// <summary>Turns a fit's start into the moments for its first M-step.</summary>
internal static class Start
{
    /// <summary>
    /// A shake keeps between this share of the rows and a half. With more, the fit would only return to its parent.
    /// </summary>
    private const double LeastShakenShare = 0.15;
    private const double ShakenShareRange = 0.35;

    /// <summary>
    /// On long data even that would hardly move the fit. So it keeps at most about this many rows for each share and
    /// mean.
    /// </summary>
    private const int ShakenRowsPerParameter = 5;

    /// <summary>A yes/no column has three features, and one parameter.</summary>
    private const int FeaturesPerParameter = 3;

    /// <summary>Shakes differ in strength: that limit is multiplied by this plus a uniform draw.</summary>
    private const double LeastShakeFactor = 0.3;

    /// <summary>
    /// A cluster stands on its own scatter once it has this many rows more than its covariance has dimensions.
    /// </summary>
    private const int SpareRows = 3;

    /// <returns>
    /// The moments, and the parameters they were taken at if those hint at the axes; null if the parent is singular.
    /// </returns>
    public static (Moments Moments, Parameters? Parent)? Make(
        WorkingData data,
        SearchOptions settings,
        StartSpec spec,
        RowPass pass,
        CancellationToken cancellation
    )
    {
        var cell = spec.Cell;
        var family = cell.Rules.SeededAs ?? cell.Family;
        var random = new RandomStream(
            settings.Seed,
            (long)family,
            (long)cell.Structure,
            cell.Clusters,
            (long)spec.Start,
            spec.Number
        );
        var moments = new Moments(cell.Clusters, data.Columns, cell.Structure.IsDiagonal, data.Features.Features);
        var sample =
            spec.StartRows == spec.Rows
                ? pass
                : new RowPass(data.Sample(spec.StartRows, settings.Seed), cancellation: cancellation);
        if (spec.Parent is null)
        {
            var tail = cell.Rules.FreshTail;
            if (spec.Start == StartKind.Given)
            {
                Partitions.Given(data.Source.Partition!, pass, moments);
            }
            else if (spec.Start == StartKind.Cut)
            {
                Cuts.Draw(data, family, pass, random, moments);
            }
            else
            {
                if (cell.Rules.SeedRows(data, settings, spec) is { } own)
                {
                    sample = new RowPass(own.Rows, cancellation: cancellation);
                    tail = own.Tail;
                }

                Partitions.Draw(data, spec, sample, random, moments);
                Steady(moments, sample.Rows.Size());
            }

            for (var g = 0; g < cell.Clusters; g++)
            {
                cell.Rules.SetTail(moments, g, tail, settings);
            }

            return (moments, null);
        }

        if (Moves.Apply(spec, data, sample, random).ToParameters() is not { } parent)
        {
            return null;
        }

        if (spec.Start == StartKind.Shake)
        {
            pass = new RowPass(ShakenRows(sample.Rows, cell.Clusters, random), cancellation: cancellation);
        }

        cell.Rules.Inherit(new Inheritance(spec, parent, data, settings, pass, random, moments));
        if (!spec.Continues)
        {
            Steady(moments, pass.Rows.Size());
        }

        // Every other start forgets the parent's axes, which may be what held it back.
        var keepsAxes = spec.Continues || (!parent.Diagonal && spec.Number % 2 == 0);
        return (moments, keepsAxes ? parent : null);
    }

    /// <summary>A random part of the rows. The fewer there are for each parameter, the harder the shake.</summary>
    private static TiledRows ShakenRows(TiledRows rows, int clusters, RandomStream random)
    {
        var byShare = rows.Count * (LeastShakenShare + (ShakenShareRange * random.NextDouble()));
        var byParameters =
            ShakenRowsPerParameter
            * clusters
            * (rows.Columns + 1 + ((rows.Features?.Features ?? 0) / FeaturesPerParameter))
            * (LeastShakeFactor + random.NextDouble());
        var count = Math.Max((int)Math.Min(byShare, byParameters), 1);
        return rows.Select(random.Subset(count, rows.Count));
    }

    /// <summary>
    /// Blends a little of the pooled scatter into each cluster, so that one with few rows gets a chance to grow.
    /// </summary>
    private static void Steady(Moments moments, double rows)
    {
        var pooled = new Quad[moments.Scatter(0).Length];
        for (var group = 0; group < moments.Stack.Groups; group++)
        {
            SmallMatrices.AddScaled(pooled, moments.Scatter(group), moments.Stack.Group(group)[Moments.Share]);
        }

        SmallMatrices.SumLanes(pooled);
        var needed = (moments.Diagonal ? 1 : moments.Columns) + SpareRows;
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

using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Proposes the columns that do not differ between components. The pilots' BIC then decides.</summary>
/// <param name="isSampled">Whether the pilots see only a sample of the rows.</param>
internal sealed class IdleColumns(DataSet data, SearchOptions options, bool isSampled)
{
    private readonly int[] _all = [.. Enumerable.Range(0, data.Types.Count)];

    /// <summary>
    /// Only plain normals can share a measurement. A sample may lack a rare
    /// cluster that differs in it, and a long table can afford a few measurements that are idle.
    /// </summary>
    private bool SharesNumbers =>
        options.Families.Any(family => FamilyRules.Of(family).IsPlain)
        && !(isSampled && data.Columns.Count < Limits.NarrowColumns);

    private Dependence Links => field ??= new Dependence(data);

    /// <summary>
    /// For a wide table, from the columns alone. A column that differs between clusters is mostly lumpy itself, or
    /// depends on another that differs.
    /// </summary>
    /// <returns>The sets of idle columns to try: at least one, which may be empty.</returns>
    public List<int[]> FirstGuesses()
    {
        if (_all.Length < Limits.NarrowColumns || !_all.Any(MayBeIdle) || Links.Groups(_all) is not [_, _, ..] groups)
        {
            return
            [
                [],
            ];
        }

        // Measurements may depend on each other with no clusters, so both sides are tried.
        var showsClusters = groups.ConvertAll(group =>
            group.Any(j =>
                data.Types[j].Kind switch
                {
                    ColumnKind.Category => group.Length > 1,
                    ColumnKind.Angle => true,
                    _ => Lumps.AreIn(data, j),
                }
            )
        );
        int[] Without(Func<int, bool> isKept) =>
            [.. groups.Where((_, k) => !isKept(k)).SelectMany(group => group).Where(MayBeIdle).Order()];
        List<int[]> guesses = [Without(k => showsClusters[k]), Without(k => showsClusters[k] || groups[k].Length > 1)];

        // Few rows prove few links, and a subspace can gather what each column has too little of.
        if (options.Reduces(data) && data.Rows < 2 * _all.Length)
        {
            guesses.Add([]);
        }

        return [.. guesses.Where(idle => idle.Length < _all.Length).DistinctBy(idle => idle.Length).DefaultIfEmpty([])];
    }

    /// <summary>
    /// The set that promises the best BIC for one of a pilot's models. It is the pilot's own if none promises more.
    /// </summary>
    public int[] From(Grid pilot, CancellationToken cancellation)
    {
        var present = pilot.Data.View.Idle;
        if (!_all.Any(MayBeIdle))
        {
            return present;
        }

        // Idle columns make every component dear, so the best model may have too few.
        var levels = pilot
            .Ranked(pilot.Data.Rows)
            .DistinctBy(race => race.Cell.Clusters)
            .Where(race => race.Cell.Clusters > 1);
        var best = (Idle: present, Score: pilot.BestScore);
        foreach (var race in levels)
        {
            var gains = Gains(pilot, race, cancellation);
            var idle = IdleBy(gains);
            if (race == pilot.Leader && idle.Length + present.Length == 0)
            {
                break;
            }

            var score =
                pilot.Score(race, pilot.Data.Rows)
                + (
                    2 * (idle.Except(present).Sum(j => gains[j]) - present.Except(idle).Sum(j => Math.Max(gains[j], 0)))
                );
            best = idle.Length < _all.Length && score < best.Score ? (idle, score) : best;
        }

        return best.Idle;
    }

    private bool MayBeIdle(int column) => options.ShareIdle && (!data.Types[column].IsNumeric || SharesNumbers);

    /// <summary>
    /// A measurement also stays if it is correlated with one that stays, since it then sharpens their borders.
    /// </summary>
    private int[] IdleBy(double[] gains)
    {
        var idle = Array.FindAll(_all, j => MayBeIdle(j) && !(gains[j] > 0));
        return idle.Any(j => data.Types[j].IsNumeric)
            ?
            [
                .. idle.Except(
                    Links
                        .Groups(_all[..data.Columns.Count])
                        .Where(group => group.Except(idle).Any())
                        .SelectMany(group => group)
                ),
            ]
            : idle;
    }

    /// <summary>
    /// For each column, the log-likelihood that it gains by differing between a model's components, less BIC's price.
    /// </summary>
    private static double[] Gains(Grid pilot, CellRace race, CancellationToken cancellation)
    {
        var source = pilot.Data.Source;
        var rows = source.SomeRows(RowSamples.EnoughRows);
        var members = new Memberships(pilot.MixtureOf(race), source, rows, cancellation);
        double[][] weights =
        [
            .. Enumerable
                .Range(0, race.Cell.Clusters)
                .Select(g => members.Probabilities.Zip(members.Weights, (z, weight) => z[g] * weight).ToArray()),
        ];
        var price = 0.5 * PortableMath.Log(members.Weights.Sum()) * (weights.Length - 1);
        var ofNumbers = source.Columns.Select(
            (_, j) =>
                GainOf(
                    Array.ConvertAll(rows, i => pilot.Data.Transformation.Apply(j, source.Column(j)[i])),
                    weights,
                    price
                )
        );

        var block = new FeatureBlock(
            source,
            Enumerable.Range(source.Columns.Count, source.Types.Count - source.Columns.Count)
        );
        double[] LogLikelihoods(double[] of)
        {
            var sums = new double[block.Features];
            for (var i = 0; i < rows.Length && block.Rows is not null; i++)
            {
                block.Rows.AddTo(sums, rows[i], of[i]);
            }

            return block.LogLikelihoods(sums);
        }

        var apart = Array.ConvertAll(weights, LogLikelihoods);
        var together = LogLikelihoods(members.Weights);
        return
        [
            .. ofNumbers,
            .. block.Columns.Select(
                (column, j) => apart.Sum(each => each[j]) - together[j] - (price * column.ParameterCount)
            ),
        ];
    }

    /// <summary>By a mean for each component, or by a variance too.</summary>
    private static double GainOf(double[] values, double[][] weights, double price)
    {
        var parts = new WeightedSpread[weights.Length];
        for (var g = 0; g < parts.Length; g++)
        {
            for (var i = 0; i < values.Length; i++)
            {
                parts[g].Add(values[i], weights[g][i]);
            }
        }

        var size = parts.Sum(part => part.Size);
        var mean = parts.Sum(part => part.Size * part.Mean) / size;
        var pooled = parts.Sum(part => part.Squares) / size;
        var whole = pooled + (parts.Sum(part => part.Size * (part.Mean - mean) * (part.Mean - mean)) / size);
        var byMeans = 0.5 * size * PortableMath.Log(whole / pooled);
        var byBoth =
            0.5 * parts.Sum(part => part.Size * PortableMath.Log(whole * (part.Size + 1) / (part.Squares + pooled)));
        var gain = Math.Max(byMeans - price, byBoth - (2 * price));
        return double.IsNaN(gain) ? 0 : Math.Min(gain, Limits.Magnitude);
    }
}

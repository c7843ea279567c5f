namespace CnmGrid.Mixtures.Densities;

/// <summary>How some rows of a table are shared among a mixture's components.</summary>
internal sealed class Memberships
{
    /// <summary>A row with less probability than this in a component is another's.</summary>
    public const double Negligible = 1e-3;

    private readonly ScaledRows _rows;

    /// <param name="rows">On the mixture's scale.</param>
    public Memberships(Mixture mixture, ScaledRows rows, CancellationToken cancellation)
    {
        Mixture = mixture;
        _rows = rows;
        var fits = new ComponentFit[mixture.Components.Count];
        Probabilities = new double[rows.Rows.Length][];
        for (var i = 0; i < Probabilities.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            mixture.Measure(rows.Points[i], rows.Data.KnownOf(rows.Rows[i]), fits);
            Probabilities[i] = ComponentFit.Probabilities(fits);
        }
    }

    public Memberships(Mixture mixture, DataSet data, int[] rows, CancellationToken cancellation)
        : this(mixture, new ScaledRows(data, rows, mixture.Transformation), cancellation) { }

    public Mixture Mixture { get; }

    public double[] Weights => _rows.Weights;

    /// <summary>For each row, the probability of each component.</summary>
    public double[][] Probabilities { get; }

    /// <summary>The rows on the components' scale, with their numeric gaps filled.</summary>
    public double[][] Points() => _rows.Data.IncompleteRows == 0 ? _rows.Points : Array.ConvertAll(_rows.Rows, row =>
            {
                var point = Mixture.FillNumbers(_rows.Data.Row(row), _rows.Data.KnownOf(row));
                Mixture.Transformation.Apply(point, point);
                return point;
            });

    /// <summary>Each row's likeliest cluster.</summary>
    /// <param name="clusters">Each component's.</param>
    public int[] Labels(int[] clusters)
    {
        var sums = new double[clusters.Max() + 1];
        return Array.ConvertAll(Probabilities, probabilities =>
        {
            Array.Clear(sums);
            for (var g = 0; g < clusters.Length; g++)
            {
                sums[clusters[g]] += probabilities[g];
            }

            return Array.IndexOf(sums, sums.Max());
        });
    }

    /// <summary>At [a][b], the weight of component a's rows that are assigned to component b.</summary>
    public double[][] Confusion()
    {
        var table = EmptyTable();
        foreach (var (probabilities, weight) in Probabilities.Zip(Weights))
        {
            var assigned = Array.IndexOf(probabilities, probabilities.Max());
            for (var a = 0; a < table.Length; a++)
            {
                table[a][assigned] += weight * probabilities[a];
            }
        }

        return table;
    }

    /// <summary>At [a][b], the sum of the products of the rows' probabilities in components a and b.</summary>
    public double[][] Shared()
    {
        var table = EmptyTable();
        foreach (var (probabilities, weight) in Probabilities.Zip(Weights))
        {
            for (var a = 0; a < table.Length; a++)
            {
                for (var b = 0; b < table.Length; b++)
                {
                    table[a][b] += weight * probabilities[a] * probabilities[b];
                }
            }
        }

        return table;
    }

    private double[][] EmptyTable() => [.. Mixture.Components.Select(_ => new double[Mixture.Components.Count])];
}

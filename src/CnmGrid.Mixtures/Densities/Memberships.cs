namespace CnmGrid.Mixtures.Densities;

/// <summary>How some rows of a table are shared among a mixture's components.</summary>
internal sealed class Memberships
{
    private readonly DataSet _data;
    private readonly int[] _rows;

    public Memberships(Mixture mixture, DataSet data, int[] rows, CancellationToken cancellation)
    {
        Mixture = mixture;
        _data = data;
        _rows = rows;
        Weights = Array.ConvertAll(rows, data.WeightOf);
        var fits = new ComponentFit[mixture.Components.Count];
        Probabilities = Array.ConvertAll(rows, row =>
        {
            cancellation.ThrowIfCancellationRequested();
            mixture.Assign(data.Row(row), data.KnownOf(row), fits);
            return ComponentFit.Probabilities(fits);
        });
    }

    public Mixture Mixture { get; }

    public double[] Weights { get; }

    /// <summary>For each row, the probability of each component.</summary>
    public double[][] Probabilities { get; }

    public static Memberships Of(Mixture mixture, DataSet data, int mostRows, CancellationToken cancellation) =>
        new(mixture, data, data.SomeRows(mostRows), cancellation);

    /// <summary>The rows on the components' scale, with their numeric gaps filled.</summary>
    public double[][] Points() => Array.ConvertAll(_rows, row =>
        {
            var point = new double[Mixture.Width];
            Mixture.Transformation.Apply(Mixture.FillNumbers(_data.Row(row), _data.KnownOf(row)), point);
            return point;
        });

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

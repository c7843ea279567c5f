namespace CnmGrid.Mixtures.Densities;

/// <summary>Some rows of a table on one scale. Every mixture that was fitted on that scale can share them.</summary>
internal sealed class ScaledRows
{
    public ScaledRows(DataSet data, int[] rows, Transformation scale)
    {
        Data = data;
        Rows = rows;
        Weights = Array.ConvertAll(rows, data.WeightOf);
        Points = Array.ConvertAll(rows, row =>
        {
            var point = data.Row(row);
            scale.Apply(point, point);
            return point;
        });
    }

    public DataSet Data { get; }

    /// <summary>Their places in <see cref="Data"/>.</summary>
    public int[] Rows { get; }

    public double[] Weights { get; }

    /// <summary>A gap is NaN.</summary>
    public double[][] Points { get; }

    public static ScaledRows Of(DataSet data, int mostRows, Transformation scale) =>
        new(data, data.SomeRows(mostRows), scale);
}

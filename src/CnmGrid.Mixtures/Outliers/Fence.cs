using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// The values of a column beyond which a row is an outlier, whatever the mixture says. A curve can draw such a value
/// in.
/// </summary>
/// <param name="Column">Its index among the numeric columns.</param>
internal sealed record Fence(int Column, double Low, double High)
{
    /// <summary>A whole range beyond the fitted rows, for each column that has a curve.</summary>
    public static List<Fence> Around(DataSet fitted, Transformation transformation) =>
        [
            .. from curve in transformation.Columns.Index()
            where curve.Item is not null
            select Around(curve.Index, ValueCounts.Of(fitted, curve.Index).Values, curve.Item),
        ];

    public bool Excludes(ReadOnlySpan<double> row) => row[Column] < Low || row[Column] > High;

    /// <summary>A long tail reaches further by chance, so there it is also a third of the range of the logarithms.</summary>
    private static Fence Around(int column, double[] values, ColumnTransform curve)
    {
        var (least, most) = (values[0], values[^1]);
        var ratio = (most - curve.Origin) / Math.Max(least - curve.Origin, curve.Lowest - curve.Origin);
        var alongTail = curve.Origin + ((most - curve.Origin) * PortableMath.Exp(PortableMath.Log(ratio) / 3));
        return new Fence(column, least - (most - least), Math.Max(most + (most - least), alongTail));
    }
}

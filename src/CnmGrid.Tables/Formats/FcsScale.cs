using System.Globalization;
using CnmGrid.Mixtures.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Tables.Formats;

/// <summary>What a cytometrist does to events before looking at them: compensation, and then an asinh scale.</summary>
internal sealed class FcsScale
{
    private static readonly string[] MatrixKeywords = ["$SPILLOVER", "SPILL", "$SPILL", "SPILLOVER"];

    private readonly int[] _mixed = [];
    private readonly double[][] _unmixing = [];
    private readonly int[] _curved;
    private readonly double _cofactor;

    /// <param name="fluorescent">The channels that are neither scatter nor a clock.</param>
    /// <exception cref="InputException">Compensation is asked for, and the file has no usable matrix.</exception>
    public FcsScale(FcsKeywords keywords, string[] names, int[] fluorescent, ReadOptions options)
    {
        _cofactor = options.Asinh;
        _curved = _cofactor > 0 ? fluorescent : [];
        if (!options.Compensate)
        {
            return;
        }

        var keyword = MatrixKeyword(keywords)
            ?? throw new InputException(
                "The FCS file has no spillover matrix. Leave --compensate out, or export compensated values."
            );
        var parts = keywords.Text(keyword).Split(',', StringSplitOptions.TrimEntries);
        if (
            !int.TryParse(parts[0], CultureInfo.InvariantCulture, out var n)
            || n < 1
            || n > names.Length
            || parts.Length != 1 + n + (n * n)
        )
        {
            throw FcsKeywords.Fault(keyword);
        }

        _mixed = Array.ConvertAll(parts[1..(1 + n)], name => Array.IndexOf(names, name));
        var spillover = Matrix<double>.Build.Dense(n, n, (j, k) =>
            NumberText.Parse(new Field(parts[1 + n + (j * n) + k]), Readings.Point)
        );
        _unmixing = spillover.Inverse().ToColumnArrays();
        if (_mixed.Contains(-1) || !_unmixing.All(column => column.All(double.IsFinite)))
        {
            throw FcsKeywords.Fault(keyword);
        }
    }

    /// <summary>The keyword of the file's spillover matrix, if it has one.</summary>
    public static string? MatrixKeyword(FcsKeywords keywords) =>
        Array.Find(MatrixKeywords, keyword => keywords.Find(keyword)?.Contains(',') == true);

    public void Apply(double[] values)
    {
        var recorded = Array.ConvertAll(_mixed, j => values[j]);
        for (var k = 0; k < _mixed.Length; k++)
        {
            values[_mixed[k]] = recorded.Zip(_unmixing[k], (value, share) => value * share).Sum();
        }

        foreach (var j in _curved)
        {
            var size = Math.Abs(values[j]) / _cofactor;
            values[j] = Math.CopySign(PortableMath.Log(size + Math.Sqrt((size * size) + 1)), values[j]);
        }
    }
}

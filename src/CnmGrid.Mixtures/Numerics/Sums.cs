namespace CnmGrid.Mixtures.Numerics;

/// <summary>Sums over plain arrays, in one order on every processor.</summary>
internal static class Sums
{
    public static double Dot(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        var sum = 0.0;
        for (var j = 0; j < one.Length; j++)
        {
            sum += one[j] * other[j];
        }

        return sum;
    }

    public static double SquaredDistance(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        var sum = 0.0;
        for (var j = 0; j < one.Length; j++)
        {
            sum += (one[j] - other[j]) * (one[j] - other[j]);
        }

        return sum;
    }

    public static void AddScaled(Span<double> target, ReadOnlySpan<double> source, double factor)
    {
        for (var j = 0; j < target.Length; j++)
        {
            target[j] += factor * source[j];
        }
    }
}

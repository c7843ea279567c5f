using System.Numerics;

namespace CnmGrid.Mixtures.Densities;

/// <summary>Measures one row against several ellipsoids at once, one to a vector lane.</summary>
/// <remarks>
/// Each lane takes the steps of <see cref="Ellipsoid.SquaredDistance"/>, so the bits are the same at any width.
/// </remarks>
internal sealed class EllipsoidStack
{
    private readonly int _count;

    /// <summary>Whether every factor is 0 off its diagonal, so that those terms can be passed over.</summary>
    private readonly bool _isDiagonal;

    /// <summary>For each vector of ellipsoids and each column: the mean, and then that line of the factor.</summary>
    private readonly Vector<double>[] _terms;

    public EllipsoidStack(IReadOnlyList<Ellipsoid> shapes)
    {
        _count = shapes.Count;
        _isDiagonal = shapes.All(shape => shape.IsDiagonal);
        _terms = [.. shapes.Chunk(Vector<double>.Count).SelectMany(Interleave)];
    }

    /// <summary>Writes each ellipsoid's δ.</summary>
    [MethodImpl(Jit.Kernel)]
    public void SquaredDistances(ReadOnlySpan<double> row, Span<double> deltas)
    {
        Span<Vector<double>> whitened = stackalloc Vector<double>[row.Length];
        var terms = _terms.AsSpan();
        for (var first = 0; first < _count; first += Vector<double>.Count)
        {
            var delta = Vector<double>.Zero;
            for (var j = 0; j < row.Length; j++)
            {
                var rest = Vector.Create(row[j]) - terms[0];
                var line = terms.Slice(1, _isDiagonal ? 0 : j);
                for (var k = 0; k < line.Length; k++)
                {
                    rest -= line[k] * whitened[k];
                }

                whitened[j] = rest / terms[j + 1];
                delta += whitened[j] * whitened[j];
                terms = terms[(j + 2)..];
            }

            for (var lane = 0; lane < Math.Min(Vector<double>.Count, _count - first); lane++)
            {
                deltas[first + lane] = delta[lane];
            }
        }
    }

    /// <summary>Spare lanes repeat the last ellipsoid.</summary>
    private static Vector<double>[] Interleave(Ellipsoid[] shapes)
    {
        var terms = Array.ConvertAll(shapes, shape => shape.Terms());
        var vectors = new Vector<double>[terms[0].Length];
        var lanes = new double[Vector<double>.Count];
        for (var i = 0; i < vectors.Length; i++)
        {
            for (var lane = 0; lane < lanes.Length; lane++)
            {
                lanes[lane] = terms[Math.Min(lane, terms.Length - 1)][i];
            }

            vectors[i] = new Vector<double>(lanes);
        }

        return vectors;
    }
}

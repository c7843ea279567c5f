namespace CnmGrid.Mixtures.Kernels;

/// <summary>δ = |Ux + b|² for a tile's rows, where U is the inverse Cholesky factor of Σ and b = −Uμ.</summary>
/// <remarks>U and b point at one cluster's lane of a <see cref="ClusterStack"/>.</remarks>
internal static unsafe class Distances<T>
    where T : unmanaged, ILanes<T>
{
    private const int Step = ClusterStack.Lanes;

    /// <summary>Only AVX-512 is sure to have the 32 registers that four vectors of rows need.</summary>
    private static bool Wide
    {
        [MethodImpl(Jit.Inline)]
        get => T.Count == 8;
    }

    [MethodImpl(Jit.Kernel)]
    public static void Diagonal(double* x, int p, int rows, double* u, double* b, double* distance)
    {
        for (var i = 0; i < rows; i += 4 * T.Count)
        {
            T d0 = default,
                d1 = default,
                d2 = default,
                d3 = default;
            var column = x + i;
            for (var j = 0; j < p; j++, column += Tile.Rows)
            {
                T scale = T.Splat(u[j * Step]),
                    shift = T.Splat(b[j * Step]);
                var y0 = T.Fma(T.Load(column), scale, shift);
                var y1 = T.Fma(T.Load(column + T.Count), scale, shift);
                var y2 = T.Fma(T.Load(column + (2 * T.Count)), scale, shift);
                var y3 = T.Fma(T.Load(column + (3 * T.Count)), scale, shift);
                (d0, d1, d2, d3) = (T.Fma(y0, y0, d0), T.Fma(y1, y1, d1), T.Fma(y2, y2, d2), T.Fma(y3, y3, d3));
            }

            T.Store(distance + i, d0);
            T.Store(distance + i + T.Count, d1);
            T.Store(distance + i + (2 * T.Count), d2);
            T.Store(distance + i + (3 * T.Count), d3);
        }
    }

    [MethodImpl(Jit.Inline)]
    public static void Full(double* x, int p, int rows, double* u, double* b, double* distance)
    {
        var lead = ((p - 1) & 3) + 1;
        switch (lead)
        {
            case 1:
                Lead<One>(x, rows, u, b, distance);
                break;
            case 2:
                Lead<Two>(x, rows, u, b, distance);
                break;
            case 3:
                Lead<Three>(x, rows, u, b, distance);
                break;
            default:
                Lead<Four>(x, rows, u, b, distance);
                break;
        }

        for (var j = lead; j < p; j += 4)
        {
            AddFour(x, j, rows, u + (ClusterStack.At(j, 0) * Step), b + (j * Step), distance);
        }
    }

    /// <summary>Starts δ from the first one to four rows of U, which leaves a multiple of four.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Lead<TSize>(double* x, int rows, double* u, double* b, double* distance)
        where TSize : struct, ISize
    {
        for (var end = x + rows; x < end; x += T.Count, distance += T.Count)
        {
            var x0 = T.Load(x);
            var y = T.Fma(x0, T.Splat(u[0]), T.Splat(b[0]));
            var sum = y * y;
            if (TSize.Value > 1)
            {
                var x1 = T.Load(x + Tile.Rows);
                y = T.Fma(x1, T.Splat(u[2 * Step]), T.Fma(x0, T.Splat(u[Step]), T.Splat(b[Step])));
                sum = T.Fma(y, y, sum);
                if (TSize.Value > 2)
                {
                    var x2 = T.Load(x + (2 * Tile.Rows));
                    y = T.Fma(x1, T.Splat(u[4 * Step]), T.Fma(x0, T.Splat(u[3 * Step]), T.Splat(b[2 * Step])));
                    y = T.Fma(x2, T.Splat(u[5 * Step]), y);
                    sum = T.Fma(y, y, sum);
                    if (TSize.Value > 3)
                    {
                        y = T.Fma(x1, T.Splat(u[7 * Step]), T.Fma(x0, T.Splat(u[6 * Step]), T.Splat(b[3 * Step])));
                        y = T.Fma(
                            T.Load(x + (3 * Tile.Rows)),
                            T.Splat(u[9 * Step]),
                            T.Fma(x2, T.Splat(u[8 * Step]), y)
                        );
                        sum = T.Fma(y, y, sum);
                    }
                }
            }

            T.Store(distance, sum);
        }
    }

    /// <summary>Adds rows j to j + 3 of U, with all their partial products held in registers.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void AddFour(double* x, int j, int rows, double* u0, double* b, double* distance)
    {
        var u1 = u0 + ((j + 1) * Step);
        var u2 = u1 + ((j + 2) * Step);
        var u3 = u2 + ((j + 3) * Step);
        nint shared = (j + 1) * Step;
        var stride = (Wide ? 4 : 2) * T.Count;
        for (var end = x + rows; x < end; x += stride, distance += stride)
        {
            Strip y0 = new(b[0]),
                y1 = new(b[Step]),
                y2 = new(b[2 * Step]),
                y3 = new(b[3 * Step]);
            var column = x;
            nint k = 0;
            Strip values;
            do
            {
                values = new Strip(column);
                y0.Add(values, u0[k]);
                y1.Add(values, u1[k]);
                y2.Add(values, u2[k]);
                y3.Add(values, u3[k]);
                column += Tile.Rows;
                k += Step;
            } while (k < shared);

            values = new Strip(column);
            y1.Add(values, u1[k]);
            y2.Add(values, u2[k]);
            y3.Add(values, u3[k]);
            values = new Strip(column + Tile.Rows);
            y2.Add(values, u2[k + Step]);
            y3.Add(values, u3[k + Step]);
            values = new Strip(column + (2 * Tile.Rows));
            y3.Add(values, u3[k + (2 * Step)]);

            values = new Strip(distance);
            values.AddSquares(y0);
            values.AddSquares(y1);
            values.AddSquares(y2);
            values.AddSquares(y3);
            values.Store(distance);
        }
    }

    /// <summary>Two vectors of consecutive rows, or four when <see cref="Wide"/>.</summary>
    private struct Strip
    {
        private T _a,
            _b,
            _c,
            _d;

        [MethodImpl(Jit.Inline)]
        public Strip(double value) => _a = _b = _c = _d = T.Splat(value);

        [MethodImpl(Jit.Inline)]
        public Strip(double* source)
        {
            _a = T.Load(source);
            _b = T.Load(source + T.Count);
            _c = Wide ? T.Load(source + (2 * T.Count)) : default;
            _d = Wide ? T.Load(source + (3 * T.Count)) : default;
        }

        [MethodImpl(Jit.Inline)]
        public void Add(Strip x, double factor)
        {
            var f = T.Splat(factor);
            _a = T.Fma(x._a, f, _a);
            _b = T.Fma(x._b, f, _b);
            if (Wide)
            {
                _c = T.Fma(x._c, f, _c);
                _d = T.Fma(x._d, f, _d);
            }
        }

        [MethodImpl(Jit.Inline)]
        public void AddSquares(Strip y)
        {
            _a = T.Fma(y._a, y._a, _a);
            _b = T.Fma(y._b, y._b, _b);
            if (Wide)
            {
                _c = T.Fma(y._c, y._c, _c);
                _d = T.Fma(y._d, y._d, _d);
            }
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Store(double* target)
        {
            T.Store(target, _a);
            T.Store(target + T.Count, _b);
            if (Wide)
            {
                T.Store(target + (2 * T.Count), _c);
                T.Store(target + (3 * T.Count), _d);
            }
        }
    }
}

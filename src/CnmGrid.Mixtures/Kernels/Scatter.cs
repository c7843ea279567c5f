namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Adds a tile to one cluster's sums: p of Σw(x−μ), then Σw(x−μ)(x−μ)ᵀ, each in <see cref="Tile.SumLanes"/> lanes.
/// </summary>
/// <remarks>
/// Outside the 4×4 blocks on the diagonal the right-hand factor is x itself, which saves storing a centred tile per
/// cluster. <see cref="Moments"/> takes the difference off. It costs no more digits than storing x did, unlike raw
/// moments.
/// </remarks>
internal static unsafe class Scatter<T>
    where T : unmanaged, ILanes<T>
{
    private const int Step = ClusterStack.Lanes;
    private const int Lanes = Tile.SumLanes;
    private const int Column = Tile.Rows;

    [MethodImpl(Jit.Kernel)]
    public static void Diagonal(double* x, int p, int rows, double* mean, double* weight, double* sums)
    {
        for (var j = 0; j < p; j++, x += Column, sums += Lanes)
        {
            var centre = T.Splat(mean[j * Step]);
            for (nint lane = 0; lane < Lanes; lane += T.Count)
            {
                T first0 = default,
                    first1 = default,
                    second0 = default,
                    second1 = default;
                for (var i = lane; i < rows; i += 2 * Lanes)
                {
                    T d0 = T.Load(x + i) - centre,
                        d1 = T.Load(x + i + Lanes) - centre;
                    T w0 = d0 * T.Load(weight + i),
                        w1 = d1 * T.Load(weight + i + Lanes);
                    first0 += w0;
                    first1 += w1;
                    second0 = T.Fma(w0, d0, second0);
                    second1 = T.Fma(w1, d1, second1);
                }

                Add(sums + lane, first0 + first1);
                Add(sums + (p * Lanes) + lane, second0 + second1);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public static void Full(double* x, int p, int rows, double* mean, double* weight, double* weighted, double* sums)
    {
        for (var j = 0; j < p; j += 4)
        {
            switch (p - j)
            {
                case 1:
                    Band<One>(x, p, j, rows, mean, weight, weighted, sums);
                    break;
                case 2:
                    Band<Two>(x, p, j, rows, mean, weight, weighted, sums);
                    break;
                case 3:
                    Band<Three>(x, p, j, rows, mean, weight, weighted, sums);
                    break;
                default:
                    Band<Four>(x, p, j, rows, mean, weight, weighted, sums);
                    break;
            }
        }
    }

    /// <summary>Rows j onward of the matrix, up to four of them.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Band<TSize>(
        double* x,
        int p,
        int j,
        int rows,
        double* mean,
        double* weight,
        double* weighted,
        double* sums
    )
        where TSize : struct, ISize
    {
        var band = sums + ((p + ClusterStack.At(j, 0)) * Lanes);
        double* own = x + (j * Column);
        double* centre = mean + (j * Step);
        double* first = sums + (j * Lanes);
        double* second = band + (j * Lanes);

        // A whole corner has fourteen accumulators, and a whole block sixteen. Those need AVX-512's 32 registers.
        if (T.Count == 8 || TSize.Value <= 3)
        {
            Corner<TSize>(own, j, rows, centre, weight, weighted, first, second);
        }
        else
        {
            Corner<Three>(own, j, rows, centre, weight, weighted, first, second);
            FourthRow(own, rows, centre, weight, weighted, first, second + (((3 * j) + 6) * Lanes));
        }

        if (T.Count == 8 || TSize.Value <= 2)
        {
            Blocks<TSize, Four>(x, j, rows, weighted, band);
        }
        else
        {
            Blocks<TSize, Two>(x, j, rows, weighted, band);
        }
    }

    /// <summary>
    /// The band's triangle on the diagonal and its first moments; leaves w(x−μ) in <paramref name="weighted"/>.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private static void Corner<TSize>(
        double* x,
        int j,
        int rows,
        double* mean,
        double* weight,
        double* weighted,
        double* first,
        double* second
    )
        where TSize : struct, ISize
    {
        for (nint lane = 0; lane < Lanes; lane += T.Count)
        {
            T t0 = default,
                t1 = default,
                t2 = default,
                t3 = default;
            T s00 = default,
                s10 = default,
                s11 = default,
                s20 = default,
                s21 = default;
            T s22 = default,
                s30 = default,
                s31 = default,
                s32 = default,
                s33 = default;
            for (var i = lane; i < rows; i += Lanes)
            {
                var w = T.Load(weight + i);
                var d0 = T.Load(x + i) - T.Splat(mean[0]);
                var wd = w * d0;
                T.Store(weighted + i, wd);
                t0 += wd;
                s00 = T.Fma(wd, d0, s00);
                if (TSize.Value > 1)
                {
                    var d1 = T.Load(x + i + Column) - T.Splat(mean[Step]);
                    wd = w * d1;
                    T.Store(weighted + i + Column, wd);
                    t1 += wd;
                    s10 = T.Fma(wd, d0, s10);
                    s11 = T.Fma(wd, d1, s11);
                    if (TSize.Value > 2)
                    {
                        var d2 = T.Load(x + i + (2 * Column)) - T.Splat(mean[2 * Step]);
                        wd = w * d2;
                        T.Store(weighted + i + (2 * Column), wd);
                        t2 += wd;
                        s20 = T.Fma(wd, d0, s20);
                        s21 = T.Fma(wd, d1, s21);
                        s22 = T.Fma(wd, d2, s22);
                        if (TSize.Value > 3)
                        {
                            var d3 = T.Load(x + i + (3 * Column)) - T.Splat(mean[3 * Step]);
                            wd = w * d3;
                            T.Store(weighted + i + (3 * Column), wd);
                            t3 += wd;
                            s30 = T.Fma(wd, d0, s30);
                            s31 = T.Fma(wd, d1, s31);
                            s32 = T.Fma(wd, d2, s32);
                            s33 = T.Fma(wd, d3, s33);
                        }
                    }
                }
            }

            AddRow<TSize>(first + lane, t0, t1, t2, t3);
            var row = second + lane;
            Add(row, s00);
            if (TSize.Value > 1)
            {
                AddRow<Two>(row += (j + 1) * Lanes, s10, s11, default, default);
            }

            if (TSize.Value > 2)
            {
                AddRow<Three>(row += (j + 2) * Lanes, s20, s21, s22, default);
            }

            if (TSize.Value > 3)
            {
                AddRow<Four>(row + ((j + 3) * Lanes), s30, s31, s32, s33);
            }
        }
    }

    /// <summary>What a corner of four has beyond one of three.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void FourthRow(
        double* x,
        int rows,
        double* mean,
        double* weight,
        double* weighted,
        double* first,
        double* row
    )
    {
        T m0 = T.Splat(mean[0]),
            m1 = T.Splat(mean[Step]),
            m2 = T.Splat(mean[2 * Step]),
            m3 = T.Splat(mean[3 * Step]);
        for (nint lane = 0; lane < Lanes; lane += T.Count)
        {
            T t = default,
                s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (var i = lane; i < rows; i += Lanes)
            {
                var d3 = T.Load(x + i + (3 * Column)) - m3;
                var wd = T.Load(weight + i) * d3;
                T.Store(weighted + i + (3 * Column), wd);
                t += wd;
                s0 = T.Fma(wd, T.Load(x + i) - m0, s0);
                s1 = T.Fma(wd, T.Load(x + i + Column) - m1, s1);
                s2 = T.Fma(wd, T.Load(x + i + (2 * Column)) - m2, s2);
                s3 = T.Fma(wd, d3, s3);
            }

            Add(first + (3 * Lanes) + lane, t);
            AddRow<Four>(row + lane, s0, s1, s2, s3);
        }
    }

    /// <summary>The band's entries left of its corner, <typeparamref name="TWidth"/> columns at a time.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Blocks<TSize, TWidth>(double* x, int j, int rows, double* weighted, double* band)
        where TSize : struct, ISize
        where TWidth : struct, ISize
    {
        for (var k = 0; k < j; k += TWidth.Value, x += TWidth.Value * Column, band += TWidth.Value * Lanes)
        {
            for (nint lane = 0; lane < Lanes; lane += T.Count)
            {
                Row<TWidth> s0 = default,
                    s1 = default,
                    s2 = default,
                    s3 = default;
                for (var i = lane; i < rows; i += Lanes)
                {
                    var values = new Row<TWidth>(x + i);
                    s0.Add(values, weighted + i);
                    if (TSize.Value > 1)
                    {
                        s1.Add(values, weighted + i + Column);
                    }

                    if (TSize.Value > 2)
                    {
                        s2.Add(values, weighted + i + (2 * Column));
                    }

                    if (TSize.Value > 3)
                    {
                        s3.Add(values, weighted + i + (3 * Column));
                    }
                }

                var row = band + lane;
                s0.AddTo(row);
                if (TSize.Value > 1)
                {
                    s1.AddTo(row += (j + 1) * Lanes);
                }

                if (TSize.Value > 2)
                {
                    s2.AddTo(row += (j + 2) * Lanes);
                }

                if (TSize.Value > 3)
                {
                    s3.AddTo(row + ((j + 3) * Lanes));
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(double* sum, T value) => T.Store(sum, T.Load(sum) + value);

    [MethodImpl(Jit.Inline)]
    private static void AddRow<TWidth>(double* sums, T a, T b, T c, T d)
        where TWidth : struct, ISize
    {
        Add(sums, a);
        if (TWidth.Value > 1)
        {
            Add(sums + Lanes, b);
        }

        if (TWidth.Value > 2)
        {
            Add(sums + (2 * Lanes), c);
        }

        if (TWidth.Value > 3)
        {
            Add(sums + (3 * Lanes), d);
        }
    }

    /// <summary>Two or four adjacent columns, for one vector of rows.</summary>
    private struct Row<TWidth>
        where TWidth : struct, ISize
    {
        private T _a,
            _b,
            _c,
            _d;

        [MethodImpl(Jit.Inline)]
        public Row(double* x)
        {
            _a = T.Load(x);
            _b = T.Load(x + Column);
            _c = TWidth.Value > 2 ? T.Load(x + (2 * Column)) : default;
            _d = TWidth.Value > 2 ? T.Load(x + (3 * Column)) : default;
        }

        [MethodImpl(Jit.Inline)]
        public void Add(Row<TWidth> x, double* factor)
        {
            var f = T.Load(factor);
            _a = T.Fma(x._a, f, _a);
            _b = T.Fma(x._b, f, _b);
            if (TWidth.Value > 2)
            {
                _c = T.Fma(x._c, f, _c);
                _d = T.Fma(x._d, f, _d);
            }
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTo(double* sums) => AddRow<TWidth>(sums, _a, _b, _c, _d);
    }
}

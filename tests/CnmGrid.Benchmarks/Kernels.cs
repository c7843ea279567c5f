using System.Runtime.CompilerServices;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Starts;
using CnmGrid.Mixtures.Views;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Benchmarks;

internal static class Kernels
{
    /// <summary>One whole contaminated VVV iteration on one core, beside the peers' plain normal one.</summary>
    public static async Task IterationAsync()
    {
        using var folder = new Folder();
        int[] widths = [.. new[] { RowPass.BestWidth, 256 }.Where(width => width <= RowPass.BestWidth).Distinct()];
        var peaks = widths.ToDictionary(
            width => width,
            width =>
                width == 512 ? Peak<Lanes512>()
                : width == 256 ? Peak<Lanes256>()
                : Peak<Lanes128>()
        );
        Console.WriteLine(
            "Peak: " + string.Join(", ", peaks.Select(peak => $"{peak.Value / 1e9:F0} GFLOP/s at {peak.Key} bits"))
        );
        foreach (var (n, p, clusters) in new[] { (100_000, 2, 3), (100_000, 10, 5), (20_000, 30, 4) })
        {
            var truth = Samples.Overlapping(p, clusters);
            var file = Samples.Write(truth, n, folder["rows.csv"]);
            var (mclust, sklearn) = (
                await Measure.PeerAsync("iteration.R", file, clusters),
                await Measure.PeerAsync("iteration.py", file, clusters)
            );
            Console.WriteLine($"{n:N0} x {p}, G = {clusters}: mclust {mclust:F1} ms, scikit-learn {sklearn:F1} ms");
            var data = new WorkingData(Samples.Draw(truth, n), standardize: false);

            // Per row and cluster: the triangular product and its squares, the centring and scatter, two exponentials
            // and the weights.
            var operations = (double)n * clusters * ((2 * p * (p + 1)) + (5 * p) + 62);
            foreach (var (width, accelerate) in widths.Select(width => (width, true)).Append((widths[0], false)))
            {
                var seconds = Measure.Fastest(() => Iteration(data, clusters, width, accelerate), 2);
                Console.WriteLine(
                    $"  {width} bits{(accelerate ? "" : ", --plain-ecm")}: "
                        + $"{1000 * seconds:F2} ms, {Math.Min(mclust, sklearn) / (1000 * seconds):F1}x"
                        + (accelerate ? $", {operations / seconds / peaks[width]:P0} of peak" : "")
                );
            }
        }
    }

    /// <summary>
    /// Why the loop does not call MathNet: four 13 × 13 matrices, as in an iteration on the wine data.
    /// </summary>
    public static Task FactorisationsAsync()
    {
        const int P = 13;
        var matrices = Samples
            .Overlapping(P, 4)
            .Components.Select(c => Matrix<double>.Build.DenseOfRows(c.Covariance))
            .ToArray();
        ClusterStack packed = new(4, ClusterStack.At(P, 0)),
            factor = new(4, packed.Entries),
            axes = new(4, P * P),
            projected = new(4, P * P),
            scratch = new(4, (P * P) + P);
        foreach (var (g, j, k) in Enumerable.Range(0, 4 * P * P).Select(i => (i % 4, i / 4 / P, i / 4 % P)))
        {
            (packed[g, ClusterStack.Either(j, k)], axes[g, (j * P) + k]) = (matrices[g][j, k], j == k ? 1 : 0);
        }

        var start = (double[])axes.Values.Clone();
        void Compare(string what, Action ours, Action<Matrix<double>> theirs) =>
            Console.WriteLine(
                $"{what}: {Microseconds(ours):F1} µs, against MathNet's "
                    + $"{Microseconds(() => Array.ForEach(matrices, theirs)):F1} µs"
            );
        Compare(
            "Cholesky factors and their inverses",
            () =>
            {
                Cholesky.Factor(packed.Quads, factor.Quads, P);
                Cholesky.Invert(factor.Quads, P);
            },
            matrix => matrix.Cholesky()
        );
        Compare(
            "Axes, by one sweep",
            () =>
            {
                start.CopyTo(axes.Values, 0);
                SmallMatrices.Project(packed.Quads, axes.Quads, projected.Quads, scratch.Quads, P);
                PlaneRotations.SweepOwn(projected.Quads, axes.Quads, P);
            },
            matrix => matrix.Evd(Symmetricity.Symmetric)
        );
        return Task.CompletedTask;
    }

    private static double Microseconds(Action work) =>
        1e6
        * Measure.Fastest(() =>
        {
            var clock = Stopwatch.StartNew();
            for (var i = 0; i < 200; i++)
            {
                work();
            }

            return clock.Elapsed.TotalSeconds / 200;
        });

    private static double Iteration(WorkingData data, int clusters, int width, bool accelerate)
    {
        var (cell, settings, pass) = (
            new Cell(Family.Contaminated, Structure.VVV, clusters),
            new SearchOptions { Accelerate = accelerate }.Settings,
            new RowPass(data.All, width)
        );
        var ecm = new Ecm(cell, data, pass, settings, tolerance: 1e-12);
        ecm.Enter(
            Start
                .Make(data, settings, new FitSpec(cell, StartKind.Seeded, 0, data.Rows, 1), pass, default)!
                .Value.Moments,
            null
        );
        var clock = Stopwatch.StartNew();
        while (ecm.Iterations <= 12 && ecm.Step() is null) { }

        return clock.Elapsed.TotalSeconds / (ecm.Iterations - 1);
    }

    /// <summary>
    /// The core's operations per second on independent fused multiply-adds that never leave the registers.
    /// </summary>
    private static double Peak<T>()
        where T : unmanaged, ILanes<T> =>
        2.0
        * 12
        * T.Count
        * 1_000_000
        / Measure.Fastest(() =>
        {
            var clock = Stopwatch.StartNew();
            Spin(T.Splat(0.5), T.Splat(0.25));
            return clock.Elapsed.TotalSeconds;
        });

    [MethodImpl(Jit.Kernel)]
    private static T Spin<T>(T x, T y)
        where T : unmanaged, ILanes<T>
    {
        T a = x,
            b = a + y,
            c = b + y,
            d = c + y,
            e = d + y,
            f = e + y,
            g = f + y,
            h = g + y,
            i = h + y,
            j = i + y,
            k = j + y,
            l = k + y;
        for (var round = 0; round < 1_000_000; round++)
        {
            a = T.Fma(x, y, a);
            b = T.Fma(x, y, b);
            c = T.Fma(x, y, c);
            d = T.Fma(x, y, d);
            e = T.Fma(x, y, e);
            f = T.Fma(x, y, f);
            g = T.Fma(x, y, g);
            h = T.Fma(x, y, h);
            i = T.Fma(x, y, i);
            j = T.Fma(x, y, j);
            k = T.Fma(x, y, k);
            l = T.Fma(x, y, l);
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;
    }
}

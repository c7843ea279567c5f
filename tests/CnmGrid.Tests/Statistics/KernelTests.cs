using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Starts;
using CnmGrid.Mixtures.Views;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Tests.Statistics;

public class KernelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(70)]
    public void A_saved_components_factor_has_the_bits_that_the_releases_gave_it(int p)
    {
        var random = new RandomStream(p);
        var rows = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(2 * p, p, (_, _) => random.NextNormal());
        var covariance = rows.TransposeThisAndMultiply(rows);
        var factor = covariance.Cholesky().Factor.ToRowArrays();

        Assert.Equal(
            factor.SelectMany((line, j) => line.Take(j + 1).Prepend(0)),
            Ellipsoid.Of(new Component(1, new double[p], covariance.ToRowArrays())).Terms()
        );
    }

    public static MatrixTheoryData<int, bool, bool> Variants => new([512, 256, 128], [true, false], [true, false]);

    [Theory]
    [MemberData(nameof(Variants))]
    public void A_pass_agrees_with_the_plain_equations_at_sizes_that_fill_no_vector(
        int width,
        bool contaminated,
        bool diagonal
    )
    {
        foreach (
            var (n, p, clusters) in new[]
            {
                (5, 1, 1),
                (31, 2, 2),
                (33, 3, 5),
                (127, 4, 3),
                (129, 5, 2),
                (97, 6, 4),
                (261, 7, 1),
                (150, 8, 2),
                (203, 13, 9),
                (90, 19, 2),
            }
        )
        {
            AssertAgrees(n, p, clusters, width, contaminated, diagonal || p == 1);
        }
    }

    [Fact]
    public void A_pass_agrees_when_cut_into_blocks_and_when_clusters_share_their_lanes()
    {
        AssertAgrees(20_011, 2, 2, RowPass.BestWidth, contaminated: true, diagonal: false);
        AssertAgrees(140, 171, 18, RowPass.BestWidth, contaminated: false, diagonal: false, clustersChecked: 2);
    }

    [Theory]
    [InlineData(1003, 13, false)]
    [InlineData(1003, 6, true)]
    [InlineData(40_001, 3, false)]
    public async Task Neither_the_vector_width_nor_helping_threads_change_a_bit(int n, int p, bool diagonal)
    {
        var (rows, model) = Problem(n, p, 3, contaminated: true, diagonal);
        double[] Bits(int width) =>
            Pass(rows, model, width, diagonal) is var moments ? [moments.LogLikelihood, .. moments.Stack.Values] : [];
        using var threads = new LocalThreads(4);
        Assert.Equal(Bits(512), Bits(256));
        Assert.Equal(Bits(512), Bits(128));
        Assert.Equal(Bits(512), await threads.RunAsync(() => Bits(512), default));
    }

    [Theory]
    [MemberData(nameof(FitTests.EveryStructure), MemberType = typeof(FitTests))]
    public void An_iteration_allocates_nothing(Structure structure)
    {
        var data = new WorkingData(Samples.Load("gvhd-positive"), standardize: false);
        var cell = new Cell(Family.Contaminated, structure, 6);
        var settings = new SearchOptions().Settings;
        var pass = new RowPass(data.All);
        var ecm = new Ecm(cell, data, pass, settings, 1e-12);
        ecm.Enter(
            Start
                .Make(data, settings, new FitSpec(cell, StartKind.Seeded, 0, data.Rows, 1), pass, default)
                .Value.Moments,
            null
        );

        // The extrapolator makes its history as it first needs each part, so a few early iterations do allocate.
        var quiet = 0;
        for (var step = 0; step < 25; step++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            ecm.Step();
            quiet += GC.GetAllocatedBytesForCurrentThread() == before ? 1 : 0;
        }

        Assert.InRange(quiet, 25 - 8, 25);
    }

    [Fact]
    public void Portable_logarithms_and_powers_match_the_library()
    {
        Check.ForAll(Gen.Double[-700, 700], 2000, x =>
        {
            Check.Close(1, PortableMath.Exp(x) / Math.Exp(x), 1e-13);
            Check.Close(x, PortableMath.Log(Math.Exp(x)), 1e-15);
        });
        Check.Close(Math.Log(double.Epsilon), PortableMath.Log(double.Epsilon), 1e-15);
        Assert.Equal(
            [0, double.PositiveInfinity, double.NegativeInfinity, 1],
            [PortableMath.Exp(-1e9), PortableMath.Exp(1e9), PortableMath.Log(0), PortableMath.Exp(0)]
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(13)]
    public void Factors_and_rotations_match_MathNet(int p)
    {
        var model = Samples.Overlapping(p, 3).Components;
        var parameters = ToEstimate(model, diagonal: false).ToParameters();
        ClusterStack axes = new(4, p * p);
        ClusterStack projected = new(4, p * p);
        Enumerable
            .Range(0, p)
            .ToList()
            .ForEach(j => axes.Quads[(j * p) + j] = System.Runtime.Intrinsics.Vector256<double>.One);
        SmallMatrices.Project(
            parameters.Normal.Covariances.Quads,
            axes.Quads,
            projected.Quads,
            new ClusterStack(4, (p * p) + p).Quads,
            p
        );
        Enumerable.Range(0, 10).ToList().ForEach(_ => PlaneRotations.SweepOwn(projected.Quads, axes.Quads, p));

        foreach (var (g, sigma) in model.Select(PlainEcm.Sigma).Index())
        {
            var whitener = Matrix<double>.Build.Dense(p, p, (j, k) =>
                k <= j ? parameters.Normal.Whiteners[g, ClusterStack.At(j, k)] : 0
            );
            Assert.True((whitener - sigma.Cholesky().Factor.Inverse()).FrobeniusNorm() < 1e-10);
            Check.Close(sigma.Cholesky().DeterminantLn, parameters.Normal.LogDeterminants[g]);
            Assert.Equal(
                sigma.Evd().EigenValues.Select(value => value.Real).Order(),
                Enumerable.Range(0, p).Select(j => projected[g, (j * p) + j]).Order(),
                (a, b) => Math.Abs(a - b) < 1e-10
            );
        }

        Assert.Null(new Estimate([new(1, 1, 1, [0, 0], [1, 2, 4])]).ToParameters());
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 4)]
    [InlineData(13, 9)]
    public void A_stack_of_ellipsoids_gives_the_bits_of_each_alone(int p, int count)
    {
        var mixture = Samples.Overlapping(p, count);
        var shapes = mixture.Components.Select(Ellipsoid.Of).ToList();
        var stack = new EllipsoidStack(shapes);
        var deltas = new double[count];
        foreach (var row in mixture.Sample(50))
        {
            double[] values = [.. row.Values];
            stack.SquaredDistances(values, deltas);
            Assert.Equal(shapes.Select(shape => shape.SquaredDistance(values, new double[p])), deltas);
        }
    }

    private static (double[][] Rows, Component[] Model) Problem(
        int n,
        int p,
        int clusters,
        bool contaminated,
        bool diagonal
    )
    {
        var truth = Samples.Overlapping(p, clusters, seed: n);
        Component Vary(Component c, int g) =>
            c with
            {
                Alpha = contaminated ? 0.95 - (0.04 * g) : null,
                Eta = contaminated ? 3 + g : null,
                Covariance =
                [
                    .. c.Covariance.Select(
                        (row, j) => row.Select((value, k) => diagonal && j != k ? 0 : 2 * value).ToArray()
                    ),
                ],
            };
        return ([.. truth.Sample(n).Select(row => row.Values.ToArray())], [.. truth.Components.Select(Vary)]);
    }

    private static Estimate ToEstimate(IEnumerable<Component> model, bool diagonal) =>
        new([
            .. model.Select(c => new ClusterEstimate(
                c.Weight,
                c.Alpha ?? 1,
                c.Eta ?? 1,
                [.. c.Mean],
                [.. c.Covariance.SelectMany((row, j) => diagonal ? [row[j]] : row.Take(j + 1))]
            )),
        ]);

    private static Moments Pass(double[][] rows, Component[] model, int width, bool diagonal, bool entropy = false)
    {
        var tiled = new TiledRows(rows.Length, rows[0].Length);
        for (var i = 0; i < rows.Length * tiled.Columns; i++)
        {
            tiled[i / tiled.Columns, i % tiled.Columns] = rows[i / tiled.Columns][i % tiled.Columns];
        }

        var moments = new Moments(model.Length, tiled.Columns, diagonal);
        Posterior posterior = model[0].Alpha is null
            ? new SoftPosterior(model.Length)
            : new ContaminatedPosterior(model.Length, ContaminatedPosterior.Weighting.Robust);
        posterior.MeasuresEntropy = entropy;
        new RowPass(tiled, width).Run(ToEstimate(model, diagonal).ToParameters(), posterior, moments);
        return moments;
    }

    private static void AssertAgrees(
        int n,
        int p,
        int clusters,
        int width,
        bool contaminated,
        bool diagonal,
        int clustersChecked = 100
    )
    {
        var (rows, model) = Problem(n, p, clusters, contaminated, diagonal);
        var oracle = new PlainEcm(rows, model);
        var moments = Pass(rows, model, width, diagonal);
        Check.Close(oracle.LogLikelihood, moments.LogLikelihood);
        Check.Close(
            -rows.Select((_, i) => Math.Log(oracle.Z.Max(z => z[i]))).Sum(),
            Pass(rows, model, width, diagonal, entropy: true).Entropy
        );
        foreach (
            var (g, c) in oracle
                .FirstStep()
                .Index()
                .Where(cluster => cluster.Item.Weight > 1e-6)
                .TakeLast(clustersChecked)
        )
        {
            double[] expected =
            [
                c.Weight,
                c.Alpha ?? 1,
                contaminated ? oracle.Eta(g, model[g]) : 1,
                .. c.Mean,
                .. c.Covariance.SelectMany((row, j) => diagonal ? [row[j]] : row.Take(j + 1)),
            ];
            expected.Index().ToList().ForEach(entry => Check.Close(entry.Item, moments.Stack[g, entry.Index]));
        }
    }
}

using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Starts;
using CnmGrid.Mixtures.Views;
using CsCheck;

namespace CnmGrid.Tests.Statistics;

public class FitTests
{
    public static TheoryData<Structure> EveryStructure => [.. Structures.Multivariate];

    private static Gen<(Family Family, int P, int Clusters, int Seed)> Problems =>
        ProblemsOf(Gen.Int[0, 2].Select(i => new[] { Family.Contaminated, Family.Normal, Family.Selective }[i]));

    private static Gen<(Family Family, int P, int Clusters, int Seed)> ProblemsOf(Gen<Family> families) =>
        Gen.Select(families, Gen.Int[2, 6], Gen.Int[2, 5], Gen.Int[1, 1000]);

    [Fact]
    public void The_plain_ECM_retraces_the_papers_equations_step_by_step()
    {
        var data = new WorkingData(Samples.Load("blue-crabs"), standardize: false);
        var ecm = Begin(
            data,
            new Cell(Family.Contaminated, Structure.VVV, 2),
            new SearchOptions { Accelerate = false }
        );
        IReadOnlyList<Component> model = data.ToMixture(Estimate.From(ecm.Current, Family.Contaminated)).Components;
        for (var step = 0; step < 30; step++)
        {
            model = new PlainEcm(PlainEcm.Rows(data.Source), model).Step();
            Assert.Null(ecm.Step());
            Check.Close(new PlainEcm(PlainEcm.Rows(data.Source), model).LogLikelihood, ecm.LogLikelihood, 1e-10);
            Check.Close(model[1].Eta.Value, ecm.Current.TailShapes[1], 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(EveryStructure))]
    public void The_likelihood_never_falls_and_the_constraints_hold(Structure structure)
    {
        const int CasesPerFamily = 5;
        var collapsed = new List<Family>();
        foreach (var family in Enum.GetValues<Family>())
        {
            Check.ForAll(Gen.Select(ProblemsOf(Gen.Const(family)), Gen.Bool), CasesPerFamily, pair =>
            {
                var ((_, p, clusters, seed), accelerate) = pair;
                var data = new WorkingData(Samples.Draw(Samples.Overlapping(p, 3, seed), 250), standardize: false);
                var options = new SearchOptions
                {
                    Accelerate = accelerate,
                    Seed = seed,
                    MaxIterations = 60,
                    AlphaMin = 0.7,
                    EtaMax = 8,
                };
                if (!ClimbsToASoundFit(data, new Cell(family, structure, clusters), options))
                {
                    collapsed.Add(family);
                }
            });
        }

        // A collapsed fit is too ill-conditioned to hold to the constraints, so most fits of each family must be sound.
        Assert.All(collapsed.CountBy(family => family), count => Assert.InRange(count.Value, 0, CasesPerFamily / 2));
    }

    [Theory]
    [MemberData(nameof(EveryStructure))]
    public void An_extrapolated_fit_ends_where_the_plain_ECM_stays(Structure structure)
    {
        var collapsed = 0;
        Check.ForAll(Problems, 9, problem =>
        {
            var data = new WorkingData(
                Samples.Draw(Samples.Overlapping(problem.P, 3, problem.Seed), 400),
                standardize: false
            );
            var spec = new FitSpec(new Cell(problem.Family, structure, 2), StartKind.Seeded, 0, data.Rows, 1e-6);
            var fast = Fit.Run(data, new SearchOptions().Settings, spec, default);
            if (fast.IsDegenerate)
            {
                collapsed++;
                return;
            }

            var plain = Fit.Run(
                data,
                new SearchOptions { Accelerate = false, MaxIterations = 10 }.Settings,
                spec with
                {
                    Start = StartKind.Continue,
                    Parent = fast.Estimate,
                },
                default
            );
            Assert.Equal(Outcome.Converged, fast.Outcome);
            Assert.InRange(plain.Objective - fast.Objective, -1e-6, 1e-4);
        });
        Assert.InRange(collapsed, 0, 1);
    }

    [Theory]
    [InlineData(Structure.EEI)]
    [InlineData(Structure.VEI)]
    [InlineData(Structure.EVI)]
    [InlineData(Structure.VVI)]
    [InlineData(Structure.EEE)]
    [InlineData(Structure.VEE)]
    [InlineData(Structure.EVV)]
    [InlineData(Structure.VVV)]
    public void A_scale_invariant_structure_ignores_units_and_origin(Structure structure) =>
        Check.ForAll(Gen.Select(Problems, Gen.Double[-15, 15].Array[6]), 5, pair =>
        {
            var ((family, p, _, seed), logScales) = pair;
            var original = Samples.Draw(Samples.Overlapping(p, 2, seed), 300);
            var rescaled = DataSet.FromRows(
                PlainEcm
                    .Rows(original)
                    .Select(row => row.Select((value, j) => (value + 1000) * Math.Exp(logScales[j])).ToArray())
            );
            double Maximum(DataSet data) =>
                Enumerable
                    .Range(0, 4)
                    .Select(number => new FitSpec(
                        new Cell(family, structure, 2),
                        StartKind.Seeded,
                        number,
                        data.Rows,
                        1e-7
                    ))
                    .Select(spec =>
                        Fit.Run(new WorkingData(data, standardize: false), new SearchOptions().Settings, spec, default)
                    )
                    .Where(fit => fit.IsSound)
                    .Max(fit => fit.Objective);
            Assert.Equal(Maximum(original) - (300 * logScales[..p].Sum()), Maximum(rescaled), 1e-3);
        });

    /// <summary>The figures are the output of mclust's me() from the species, run to a tolerance of 1e-12.</summary>
    [Theory]
    [InlineData(Structure.EII, -401.8022)]
    [InlineData(Structure.VII, -384.3141)]
    [InlineData(Structure.EEI, -361.4255)]
    [InlineData(Structure.VEI, -339.4687)]
    [InlineData(Structure.EVI, -340.0856)]
    [InlineData(Structure.VVI, -306.8605)]
    [InlineData(Structure.EEE, -256.3540)]
    [InlineData(Structure.VEE, -237.5602)]
    [InlineData(Structure.EVE, -234.1402)]
    [InlineData(Structure.EEV, -214.8504)]
    [InlineData(Structure.VVE, -215.2409)]
    [InlineData(Structure.VEV, -186.0733)]
    [InlineData(Structure.EVV, -205.5359)]
    [InlineData(Structure.VVV, -180.1855)]
    public async Task From_the_iris_species_a_normal_fit_reaches_mclusts_maximum(Structure structure, double expected)
    {
        var iris = Samples.Load("iris");
        var data = new DataSet(
            [.. iris.Columns.Select((_, j) => iris.Column(j).ToArray())],
            iris.Columns,
            [.. Enumerable.Range(0, 150).Select(i => i / 50)]
        );
        var result = await MixtureSearch.RunAsync(
            data,
            new SearchOptions
            {
                Families = [Family.Normal],
                Structures = [structure],
                Clusters = [3],
                Accelerate = false,
                Tolerance = 1e-7,
            }
        );

        // mclust's VVE stops short of the maximum.
        Assert.InRange(
            result.Best.LogLikelihood.Value,
            expected - 2e-4,
            expected + (structure == Structure.VVE ? 2 : 2e-4)
        );
        Assert.Equal(1, result.Best.Starts);
    }

    /// <summary>Table 1 of the paper, worked out for p = 5 and G = 3.</summary>
    [Fact]
    public void Parameter_counts_follow_the_papers_table()
    {
        Assert.Equal(
            [1, 3, 5, 7, 13, 15, 15, 17, 23, 35, 25, 37, 43, 45],
            Structures.Multivariate.Select(structure => structure.ParameterCount(3, 5))
        );
        Assert.Equal([1, 3], new[] { Structure.E, Structure.V }.Select(structure => structure.ParameterCount(3, 1)));
        var cell = new Cell(Family.Contaminated, Structure.VVV, 3);
        var data = new WorkingData(Samples.Draw(Samples.Overlapping(5, 3), 50), standardize: false);
        SearchOptions[] tails = [new(), new() { Alpha = 0.9 }, new() { Alpha = 0.9, Eta = 5 }];
        Assert.Equal([68, 65, 62], tails.Select(options => cell.ParameterCount(data, options.Settings)));
        Assert.Equal(62, (cell with { Family = Family.Normal }).ParameterCount(data, tails[0].Settings));
    }

    [Theory]
    [InlineData(Criterion.Bic, 246.0517019)]
    [InlineData(Criterion.Icl, 252.0517019)]
    [InlineData(Criterion.Aic, 220)]
    [InlineData(Criterion.Aic3, 230)]
    [InlineData(Criterion.Aicc, 222.4719101)]
    [InlineData(Criterion.Aicu, 234.1252917)]
    [InlineData(Criterion.Caic, 256.0517019)]
    [InlineData(Criterion.Awe, 328.1034037)]
    public void Each_criterion_has_its_textbook_value(Criterion criterion, double expected) =>
        Assert.Equal(expected, criterion.Score(logLikelihood: -100, entropy: 3, m: 10, n: 100), 1e-6);

    [Fact]
    public void Aitkens_rule_is_not_fooled_by_the_small_growing_gains_beside_a_saddle()
    {
        static bool Converges(params double[] gains)
        {
            var rule = new AitkenRule(1e-4);
            Array.ForEach(gains, gain => rule.Observe(gain, -500));
            return rule.Converged;
        }

        Assert.False(Converges(1e-7, 2e-7, 4e-7, 8e-7));
        Assert.False(Converges(1e-5, 0.99e-5, 0.98e-5));
        Assert.False(Converges(1e-3, 1e-5));
        Assert.True(Converges(1e-3, 1e-5, 1e-6));
    }

    internal static Ecm Begin(WorkingData data, Cell cell, SearchOptions options)
    {
        var pass = new RowPass(data.All);
        var ecm = new Ecm(cell, data, pass, options.Settings, 1e-10);
        Assert.Null(
            ecm.Enter(
                Start
                    .Make(data, options.Settings, new FitSpec(cell, StartKind.Paper, 0, data.Rows, 1), pass, default)
                    .Value.Moments,
                null
            )
        );
        return ecm;
    }

    private static bool ClimbsToASoundFit(WorkingData data, Cell cell, SearchOptions options)
    {
        var ecm = Begin(data, cell, options);
        for (var before = ecm.LogLikelihood; ecm.Step() is null; before = ecm.LogLikelihood)
        {
            Assert.True(ecm.LogLikelihood >= before - 1e-9, $"{before} fell to {ecm.LogLikelihood}");
        }

        if (ecm.Inspect() is not null)
        {
            return false;
        }

        var mixture = data.ToMixture(Estimate.From(ecm.Current, cell.Family));
        var model = mixture.Components;
        var expected = cell.Family is Family.Contaminated or Family.Normal or Family.Selective
            ? new PlainEcm(PlainEcm.Rows(data.Source), model).LogLikelihood
            : new RivalEm(data.Source, mixture).LogLikelihood;
        Check.Close(expected, ecm.LogLikelihood);
        Assert.All(model, c => Assert.True(c.Alpha is null or (>= 0.7 and < 1) && c.Eta is null or (> 1 and <= 8)));
        AssertMeets(cell.Structure, model);
        return true;
    }

    private static void AssertMeets(Structure structure, IReadOnlyList<Component> model)
    {
        var sigmas = model.Select(PlainEcm.Sigma).ToList();
        var volumes = sigmas.ConvertAll(sigma => Math.Pow(sigma.Determinant(), 1.0 / sigma.RowCount));
        var units = sigmas.Zip(volumes, (sigma, volume) => sigma / volume).ToList();
        var shapes = units.ConvertAll(unit =>
            structure.Orientation == Freedom.Variable
                ? [.. unit.Evd().EigenValues.Select(value => value.Real).Order()]
                : unit.ToRowMajorArray()
        );
        for (var g = 0; g < model.Count; g++)
        {
            Assert.True(
                structure.Volume != Freedom.Equal || Math.Abs((volumes[g] / volumes[0]) - 1) < 1e-9,
                "equal volumes"
            );
            Assert.True(
                structure.Shape != Freedom.Identity || units[g].Diagonal().All(value => Math.Abs(value - 1) < 1e-9),
                "spherical"
            );
            Assert.True(
                structure.Shape != Freedom.Equal
                    || shapes[g].Zip(shapes[0]).All(pair => Math.Abs(pair.First - pair.Second) < 1e-8),
                "equal shapes"
            );
            Assert.True(!structure.IsDiagonal || units[g].StrictlyLowerTriangle().FrobeniusNorm() == 0, "diagonal");
            Assert.True(
                structure.Orientation != Freedom.Equal
                    || ((units[g] * units[0]) - (units[0] * units[g])).FrobeniusNorm() < 1e-8,
                "common axes"
            );
        }
    }
}

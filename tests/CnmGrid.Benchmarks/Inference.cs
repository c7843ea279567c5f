using System.Text.Json.Nodes;

namespace CnmGrid.Benchmarks;

/// <summary>The paper's study, missing values and the bootstrap.</summary>
internal static class Inference
{
    public static async Task StudyAsync()
    {
        using var folder = new Folder();
        var example = Path.Combine(Shell.Root, "examples/paper-study.json");
        var design = JsonNode.Parse(File.ReadAllText(example))!;
        design["families"] = new JsonArray("contaminated");
        foreach (
            var (what, file) in new[]
            {
                ("The contaminated fits", folder.Write("one.json", design.ToJsonString())),
                ("Every family", example),
            }
        )
        {
            var seconds = await Measure.SecondsAsync(() =>
                Shell.RunAsync(Shell.Program, "study", file, "--fresh", "--out", folder["out"])
            );
            Console.WriteLine($"{what}: {seconds:F0} s");
        }

        foreach (var (scenario, starts) in new[] { ("d", 1), ("d", 8), ("e", 1), ("e", 8) })
        {
            Console.WriteLine(
                $"Scenario {scenario} in R, from {starts} k-means runs: "
                    + $"the first weight's deviation is {await Measure.PeerAsync("study.R", scenario, starts):F3}"
            );
        }
    }

    /// <summary>Draws from a known mixture of two normals, and bootstraps each draw.</summary>
    public static async Task BootstrapAsync()
    {
        const int Runs = 500;
        var truth = new Mixture([
            new(
                0.6,
                [0, 0],
                [
                    [1, 0.5],
                    [0.5, 1],
                ]
            ),
            new(
                0.4,
                [5, 1],
                [
                    [1, 0],
                    [0, 2],
                ]
            ),
        ]);
        static double[] Numbers(Component c) => [c.Weight, .. c.Mean, .. c.Covariance[0], c.Covariance[1][1]];
        var covered = new List<bool>();
        var rejected = new int[2];
        for (var seed = 1; seed <= Runs; seed++)
        {
            var options = new SearchOptions
            {
                Families = [Family.Normal],
                Structures = [Structure.VVV],
                Clusters = [2],
                Effort = Effort.Quick,
                Replicates = 59,
                Seed = seed,
            };
            var result = await MixtureSearch.RunAsync(Samples.Draw(truth, 200, -seed), options);
            covered.AddRange(
                result
                    .Mixture.Components.Zip(result.Bootstrap!.Components)
                    .SelectMany(pair =>
                        Numbers(truth.Components[pair.First.Mean[0] < 2.5 ? 0 : 1])
                            .Zip(Numbers(pair.Second.Lower), Numbers(pair.Second.Upper))
                            .Select(p => p.Second <= p.First && p.First <= p.Third)
                    )
            );
            rejected =
            [
                .. rejected.Zip(result.Bootstrap.Tests, (count, test) => count + (test.PValue <= 0.05 ? 1 : 0)),
            ];
        }

        Console.WriteLine(
            $"95% intervals cover {covered.Average(hit => hit ? 1 : 0):P1}; at 5%, G + 1 is preferred in "
                + $"{(double)rejected[0] / Runs:P1} and contamination in {(double)rejected[1] / Runs:P1}"
        );

        var heavy = new Mixture([
            new(
                0.6,
                [0, 0],
                [
                    [1, 0.5],
                    [0.5, 1],
                ],
                0.9,
                10
            ),
            new(
                0.4,
                [15, 1],
                [
                    [1, 0],
                    [0, 2],
                ],
                0.8,
                15
            ),
        ]);
        var alphas = new List<bool>();
        var etas = new List<bool>();
        for (var seed = 1; seed <= Runs; seed++)
        {
            var options = new SearchOptions
            {
                Families = [Family.Contaminated],
                Structures = [Structure.VVV],
                Clusters = [2],
                Effort = Effort.Quick,
                Replicates = 59,
                Seed = seed,
            };
            var result = await MixtureSearch.RunAsync(Samples.Draw(heavy, 500, -seed), options);
            foreach (
                var (real, ends) in result
                    .Mixture.Components.Select(c => heavy.Components[c.Mean[0] < 7.5 ? 0 : 1])
                    .Zip(result.Bootstrap!.Components)
            )
            {
                alphas.Add(ends.Lower.Alpha <= real.Alpha && real.Alpha <= ends.Upper.Alpha);
                etas.Add(ends.Lower.Eta <= real.Eta && real.Eta <= ends.Upper.Eta);
            }
        }

        Console.WriteLine(
            $"With contamination, they cover α in {alphas.Average(hit => hit ? 1 : 0):P1} and η in "
                + $"{etas.Average(hit => hit ? 1 : 0):P1}"
        );
    }
}

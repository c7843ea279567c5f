using CnmGrid.Contracts;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests.Statistics;

/// <summary>
/// Stored work is reused by key, so a change to the bits of any key or result must come with a new
/// <see cref="WorkCodec.Algorithm"/>. Each pin is a hash of all the work of one job. Today's are left in artifacts.
/// </summary>
public class PinTests
{
    private const string Study = """
        {
          "formatVersion": 1, "replications": 27, "sizes": [60], "families": ["normal", "t", "contaminated", "normal-uniform", "noise", "selective"],
          "weights": [0.3, 0.3, 0.4], "covariances": [[[1, 0], [0, 1]], [[1, 0.5], [0.5, 1]], [[2, 0], [0, 1]]], "starts": 2,
          "overlaps": [{ "name": "near", "means": [[0, -2], [0, 3], [4, 0]] }],
          "scenarios": [{ "name": "c", "alpha": [0.9, 0.8, 0.9], "eta": [20, 30, 5] }]
        }
        """;

    private const string Plain = """ "preset": "analyze", "families": ["normal"], "consensus": false, """;

    private static readonly Dictionary<string, (string File, string Options)> Jobs = new()
    {
        ["families"] = (Text("noise"), """ "families": ["all"], "clusters": [1, 2, 3], "effort": "quick" """),
        ["plain ECM"] = (
            Text("blue-crabs"),
            """ "families": ["all"], "structures": ["VEI,VVV"], "clusters": [2], "plainEcm": true, "sharedDf": """
                + """true, "standardize": true """
        ),
        ["fixed tails"] = (
            Text("blue-crabs"),
            """ "families": ["contaminated,normal,selective"], "structures": ["EEE"], "clusters": [1, 2], "eta": 6 """
        ),
        ["sampled"] = (
            Text("gvhd-positive"),
            """ "families": ["all"], "structures": ["VVI"], "clusters": [2, 3], "effort": "quick", "starts": 2 """
        ),
        ["gaps"] = (
            Iris((i, line) => i % 5 == 0 ? line[line.IndexOf(',')..] : line),
            """ "families": ["all"], "structures": ["VVI,EEE"], "clusters": """
                + """[2, 3], "missing": "model", "effort": "quick" """
        ),
        ["weights"] = (
            Iris((i, line) => $"{line},{i % 4}", ",w"),
            """ "families": ["all"], "structures": ["EEE"], "clusters": [2], "weights": "w", "bootstrap": 19 """
        ),
        ["folds"] = (
            Iris((_, line) => line),
            """ "families": ["all"], "structures": ["VVI,EEE"], "labels": "Species", "criterion": "cv", "folds": 3 """
        ),
        ["some labels"] = (
            Iris((i, line) => i % 3 == 0 ? line : line[..(line.LastIndexOf(',') + 1)]),
            """ "families": ["all"], "structures": ["EEE"], "clusters": """
                + """[3, 4], "labels": "Species", "criterion": "aiccond" """
        ),
        ["known outliers"] = (
            Iris((i, line) => $"{line},{(i == 42 ? "bad" : i < 9 ? "good" : "")}", ",k"),
            """ "families": ["all"], "structures": ["EEE"], "clusters": [2], "knownOutliers": "k" """
        ),
        ["given"] = (Text("iris"), """ "families": ["all"], "structures": ["VVV"], "startFrom": "Species" """),
        ["bootstrap"] = (
            Text("blue-crabs"),
            """ "families": ["selective"], "structures": ["VVV"], "clusters": [1, 2], "bootstrap": 19 """
        ),
        ["study"] = (Study, """ "study": true """),
        ["analysis"] = (Text("faithful") + "3333,74\n", Plain + """ "effort": "quick" """),
        ["repeats and cuts"] = (Text("faithful"), """ "preset": "analyze", "effort": "quick", "segments": [3] """),
        ["shards"] = (
            Text("gvhd-positive"),
            Plain + """ "effort": "quick", "clusters": [3], "sampleRows": 300, "categories": "none" """
        ),
        ["every kind"] = (Text("members"), Plain + """ "effort": "quick", "structures": ["VVV"], "bootstrap": 19 """),
    };

    [Fact]
    public async Task The_bits_of_every_kind_of_work_are_those_of_this_version_of_the_algorithm()
    {
        var kinds = new SortedSet<int>();
        var pins = new List<string> { $"algorithm {WorkCodec.Algorithm}" };
        foreach (var (name, job) in Jobs)
        {
            var work = await RunAsync(job.File, SearchRequest.FromJson($"{{{job.Options}}}"));
            kinds.UnionWith(work.Kinds);
            pins.Add($"{name}: scope {work.Scope}, work {WorkCodec.Key([.. work.Bytes]):x32}");
        }

        File.WriteAllLines(Path.Combine(Shell.Root, "artifacts/pins.txt"), pins);
        Assert.Equal(File.ReadAllLines(Check.Fixture("pins.txt")), pins);

        // K-means starts run within a study's batches, and have no key of their own.
        Assert.Equal(
            Enumerable
                .Range(0, 18)
                .Concat([
                    19,
                    24,
                    (int)StartKind.Cut,
                    (int)StartKind.Divide,
                    (int)StartKind.Halve,
                    (int)StartKind.Gather,
                ])
                .Order(),
            kinds.Append((int)StartKind.KMeans).Order()
        );
    }

    private static string Text(string name) => File.ReadAllText(Shell.Data(name));

    private static string Iris(Func<int, string, string> change, string addedNames = "") =>
        string.Join(
            '\n',
            File.ReadLines(Shell.Data("iris")).Select((line, i) => i == 0 ? line + addedNames : change(i, line))
        );

    private static async Task<Recorder> RunAsync(string file, SearchRequest request)
    {
        using var input = IInput.Read(
            Reading.TestFiles.File(System.Text.Encoding.UTF8.GetBytes(file)),
            request,
            default
        );
        var recorder = new Recorder(input.CreateJob(request));
        await recorder.Job.RunAsync(new Rounds(recorder, null, default));
        return recorder;
    }

    /// <summary>Sends each item and its result through their bytes, as the grains do, and keeps those.</summary>
    private sealed record Recorder(Job Job) : IWorkRunner
    {
        public string Scope => WorkCodec.Scope(Job);

        public List<byte> Bytes { get; } = [];

        public HashSet<int> Kinds { get; } = [];

        public Task<T> ComputeAsync<T>(Func<T> step, CancellationToken cancellation)
            where T : class => Task.FromResult(Steps.ToEnd(step));

        public Task<WorkResult[]> RunAsync(
            IReadOnlyList<IWorkItem> round,
            Action finished,
            CancellationToken cancellation
        ) =>
            Task.FromResult(
                round
                    .Select(spec =>
                    {
                        var parent = spec.Parent is null ? null : WorkCodec.Encode(spec.Parent);
                        var item = WorkCodec.Encode(spec, parent is null ? 0 : WorkCodec.Key(parent));
                        var result = WorkCodec.Encode(
                            Steps.ToEnd(Job.Begin(WorkCodec.DecodeItem(item, parent), cancellation))
                        );
                        Bytes.AddRange([.. item, .. result]);
                        Kinds.Add(item[WorkCodec.TagPlace]);
                        return WorkCodec.DecodeResult(spec, result);
                    })
                    .ToArray()
            );
    }
}

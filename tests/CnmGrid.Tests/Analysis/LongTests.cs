using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Loading;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tests.Analysis;

public class LongTests
{
    private static readonly Simulated Common = Simulated.Blobs(
        [
            [0, 0, 0],
            [9, 0, 0],
        ],
        30_000
    );

    [Fact]
    public async Task A_sample_keeps_a_rare_cluster_and_the_answer_is_refined_and_counted_on_all_rows()
    {
        using var folder = new Folder();
        var table = Common.And(
            Simulated
                .Blobs(
                    [
                        [0, 25, 0],
                    ],
                    40,
                    seed: 2
                )
                .Rows
        );
        var file = table.Write(folder["long.csv"]);
        Task RunAsync(string threads) =>
            Shell.RunAsync(
                Shell.Program,
                "analyze",
                file,
                "--sample-rows",
                "2000",
                "--effort",
                "quick",
                "--threads",
                threads,
                "--out",
                folder[threads]
            );
        await RunAsync("1");
        await RunAsync("2");
        var result = ResultDocument.Load(folder["1"]);

        Assert.Equal(60_040, result.Data.Rows);
        Assert.InRange(result.Data.SampleRows.Value, 1850, 2200);
        Assert.Equal(40, result.Clusters[2].Rows);
        Assert.InRange(result.Clusters[0].Rows, 29_995, 30_005);
        Assert.InRange(result.Clusters[2].Weight * 60_040, 35, 41);
        Assert.Equal(
            File.ReadAllText(folder["1/rows.csv"]),
            (await Shell.RunAsync(Shell.Program, "predict", folder["1"], file)).Output
        );
        Assert.Equal(File.ReadAllText(folder["1/result.json"]), File.ReadAllText(folder["2/result.json"]));
    }

    [Fact]
    public void With_a_digest_another_process_has_the_same_sample_and_reads_only_the_shard_that_it_is_asked_for()
    {
        using var folder = new Folder();
        var bytes = File.ReadAllBytes(Common.Write(folder["long.csv"]));
        var request = SearchRequest.For(Preset.Analyze).With("sampleRows", 2000);
        using var first = TableInput.Read(
            new InputFile("", () => new MemoryStream(bytes)),
            request,
            admit: null,
            default
        );
        var digest = Parcel.Unpack<TableDigest>(Parcel.Pack(first.Table.ToDigest()));

        // A read of these would be refused.
        bytes.AsSpan(bytes.Length / 4, 1000).Clear();
        using var second = TableInput.Restore(
            new InputFile("", () => new MemoryStream(bytes)),
            digest,
            request,
            _ => { },
            default
        );

        Assert.Equal(first.CreateJob(request).DataHash, second.CreateJob(request).DataHash);
        Assert.Equal(first.Data.SampleOf.Chunks(1), second.Data.SampleOf.Chunks(1));
        Assert.Throws<InputException>(() => second.Data.SampleOf.Chunks(0).ToList());
    }

    [Fact]
    public void The_time_left_follows_the_pace_of_each_pass()
    {
        var clock = new SetClock();
        var left = new Cli.Output.TimeLeft(clock);
        string At(int seconds, double share)
        {
            clock.Seconds = seconds;
            return left.At(share);
        }

        Assert.Equal(
            ["", "", ", about 30 s more for this pass", "", ", about 15 min more for this pass"],
            [At(0, 0), At(1, 0.01), At(10, 0.25), At(50, 0.1), At(60, 0.11)]
        );
    }

    [Fact]
    public void Heavy_tails_are_no_rare_cluster()
    {
        using var folder = new Folder();
        var tailed = Simulated.Of(1, 60_000, (_, random) =>
            Math.Sqrt(1.5 / random.NextGamma(1.5)) is var size
                ? [size * random.NextNormal(), size * random.NextNormal()]
                : []
        );
        using var file = InputFile.At(tailed.Write(folder["tails.csv"]), default);
        using var table = LoadedTable.Read(
            file,
            new(),
            new() { SampleRows = 2000 },
            isTidy: false,
            admit: null,
            default
        );

        Assert.Equal(table.UsedRows.Length, table.Data.Rows);
    }

    [Fact]
    public async Task Rows_in_parquet_have_their_types_and_the_values_of_the_csv()
    {
        using var folder = new Folder();
        var rows = Simulated
            .Clean(60, 2, seed: 1)
            .Rows.Select((row, i) => $"=n{i},{i % 7 * 3},{i % 2 == 0},{(i == 3 ? "" : $"{row[0]:F2}")},{row[1]:F4}");
        var file = folder.Write("t.csv", string.Join('\n', rows.Prepend("name,visits,member,x,y")));
        string[] search = ["analyze", file, "--columns", "x,y", "--id", "name", "--effort", "quick"];
        await folder.RunAsync([.. search, "--out", folder["csv"]]);
        await folder.RunAsync([.. search, "--out", folder["pq"], "--rows-format", "parquet"]);
        await using var reader = await Parquet.ParquetReader.CreateAsync(folder["pq/rows.parquet"]);
        var types = reader.Schema.DataFields.ToDictionary(field => field.Name, field => field.ClrType);
        using var parquet = InputFile.At(folder["pq/rows.parquet"], default);
        var (table, cells) = Table.Open(
            parquet,
            new(),
            read => read.Rows().Select(row => string.Join(',', row.Fields.Select(cell => cell.Text))).ToList(),
            default
        );
        table.Dispose();

        Assert.Equal(
            [typeof(long), typeof(bool), typeof(long), typeof(bool), typeof(double)],
            "cluster outlier visits member x".Split(' ').Select(name => types[name])
        );
        Assert.Equal(
            File.ReadLines(folder["csv/rows.csv"]).Skip(1).Select(line => line.Replace("'=", "=")),
            cells,
            StringComparer.OrdinalIgnoreCase
        );
        await Shell.RunAsync(Shell.Program, "rerun", folder["pq"]);
        Assert.DoesNotContain("not at hand", File.ReadAllText(folder["pq/changes.json"]));
    }

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}

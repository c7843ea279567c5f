using System.Text;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Writing;
using CnmGrid.Tables.Loading;

namespace CnmGrid.Server.Searches;

/// <summary>
/// Compiles the kernels and the writers on a core that would otherwise wait, by fitting a few made-up rows and dropping
/// the files. It leaves the plan to the real search, since two threads that need one method only wait for each other.
/// </summary>
internal static class WarmUp
{
    /// <summary>For a table that has yet to be read. Most of the code is the same for any width.</summary>
    public const int AnyColumns = 5;

    private static int s_begun;

    /// <param name="options">Those of the search to come. The warm-up takes the same steps.</param>
    public static void Begin(int columns, SearchOptions options) =>
        BeginOnce(() => RunAsync(columns, options.IsAnalysis));

    /// <summary>Compiles only the reader of tables, while a saved model is loaded.</summary>
    public static void BeginReading() =>
        BeginOnce(() =>
        {
            Read(Rows(AnyColumns), new SearchRequest()).Dispose();
            return Task.CompletedTask;
        });

    /// <summary>Nobody awaits it in a search, so only its test would notice a failure.</summary>
    public static async Task RunAsync(int columns, bool isAnalysis)
    {
        // The kernels differ by the number of columns modulo four.
        var rows = Rows(columns > 8 ? 5 + ((columns - 1) % 4) : columns);
        var brief = (isAnalysis ? SearchOptions.Analyze : new SearchOptions()) with
        {
            Structures = [Structure.VEE],
            Clusters = [2],
            Effort = Effort.Quick,
            Transform = Transform.None,
            Consensus = false,
            ShareIdle = false,
        };
        var result = await MixtureSearch.RunAsync(DataSet.FromRows(rows), brief, threads: 1);

        // The reader comes last, since the real search is compiling it meanwhile.
        var request = new SearchRequest().With("preset", isAnalysis ? "analyze" : null);
        using var input = Read(rows, request);
        ResultFiles.Write(input, request, result, new Destination("", _ => Stream.Null));
    }

    /// <summary>Does nothing on one core, or if a warm-up has begun already.</summary>
    private static void BeginOnce(Func<Task> warmUp)
    {
        if (Environment.ProcessorCount > 1 && Interlocked.Exchange(ref s_begun, 1) == 0)
        {
            _ = Task.Run(warmUp);
        }
    }

    /// <summary>Two plain clusters.</summary>
    private static List<double[]> Rows(int columns)
    {
        var random = new RandomStream(1);
        double[] Row(int i) => [.. Enumerable.Range(0, columns).Select(_ => random.NextNormal() + (i % 2 * 5))];
        return [.. Enumerable.Range(0, 64).Select(Row)];
    }

    private static LoadedTable Read(List<double[]> rows, SearchRequest request)
    {
        var text = Encoding.UTF8.GetBytes(string.Join('\n', rows.Select(row => string.Join(',', row))));
        var file = new InputFile("", () => new MemoryStream(text));
        return TableInput.Read(file, request, admit: null, CancellationToken.None).Table;
    }
}

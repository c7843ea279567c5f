using System.Text;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Writing;

namespace CnmGrid.Server.Searches;

/// <summary>
/// Compiles the kernels, the plan and the writers on a core that would otherwise wait, by searching a few made-up rows
/// and dropping the files.
/// </summary>
internal static class WarmUp
{
    /// <summary>For a table that has yet to be read. Most of the code is the same for any width.</summary>
    public const int AnyColumns = 5;

    private const string Brief =
        """{ "structures": ["VEI", "VEE", "EVE", "VEV"], "clusters": [1, 2], "effort": "quick", "tolerance": 0.1 }""";

    /// <summary>Does nothing on one core.</summary>
    /// <param name="options">Those of the search to come. The warm-up takes the same steps.</param>
    public static void Begin(int columns, SearchOptions options)
    {
        if (Environment.ProcessorCount > 1)
        {
            _ = Task.Run(() => RunAsync(columns, options.IsAnalysis));
        }
    }

    /// <summary>Nobody awaits it in a search, so only its test would notice a failure.</summary>
    public static async Task RunAsync(int columns, bool isAnalysis)
    {
        // The kernels differ by the number of columns modulo four.
        var p = columns > 8 ? 5 + ((columns - 1) % 4) : columns;
        var random = new RandomStream(1);
        double[] Row(int i) => [.. Enumerable.Range(0, p).Select(_ => random.NextNormal() + (i % 2 * 5))];
        var rows = Enumerable.Range(0, 64).Select(Row).ToList();
        var data = DataSet.FromRows(rows);
        var request = SearchRequest.FromJson(Brief).With("preset", isAnalysis ? "analyze" : null);
        var result = await MixtureSearch.RunAsync(data, request.ToOptions(data), threads: 1);

        // The reader comes last, since the real search is compiling it meanwhile and would only be waited for.
        var table = Encoding.UTF8.GetBytes(string.Join('\n', rows.Select(row => string.Join(',', row))));
        using var input = TableInput
            .Read(new InputFile("", () => new MemoryStream(table)), request, admit: null, CancellationToken.None)
            .Table;
        using var saved = new MemoryStream();
        var to = new Destination("", name => name == ResultDocument.FileName ? saved : Stream.Null);
        ResultFiles.Write(input, request, result, to);
        saved.Position = 0;
        ResultJson.Read(saved, "");
    }
}

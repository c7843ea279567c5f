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

    private static async Task RunAsync(int columns, bool isAnalysis)
    {
        // The kernels differ by the number of columns modulo four.
        var p = columns > 8 ? 5 + ((columns - 1) % 4) : columns;
        var random = new RandomStream(1);
        string Row(int i) => string.Join(',', Enumerable.Range(0, p).Select(_ => random.NextNormal() + (i % 2 * 5)));
        var table = Encoding.UTF8.GetBytes(string.Join('\n', Enumerable.Range(0, 64).Select(Row)));
        var request = SearchRequest.FromJson(Brief).With("preset", isAnalysis ? "analyze" : null);
        using var input = TableInput
            .Read(new InputFile("", () => new MemoryStream(table)), request, admit: null, CancellationToken.None)
            .Table;
        var result = await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data), threads: 1);
        using var saved = new MemoryStream();
        var to = new Destination("", name => name == ResultDocument.FileName ? saved : Stream.Null);
        ResultFiles.Write(input, request, result, to);
        saved.Position = 0;
        ResultJson.Read(saved, "");
    }
}

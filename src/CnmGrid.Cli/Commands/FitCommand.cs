using CnmGrid.Cli.Output;
using CnmGrid.Cli.Remote;
using CnmGrid.Files;
using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Results;
using CnmGrid.Server.Hosting;
using CnmGrid.Server.Searches;

namespace CnmGrid.Cli.Commands;

internal sealed class FitCommand : ExampleCommand
{
    public FitCommand()
        : base(
            "fit",
            "Find the clusters and outliers in a file, and write result.json, rows.csv and report.html.",
            "cnmgrid fit wine.csv",
            "cnmgrid fit wine.csv --clusters 2-4 --structures EEE,VVV --truth Cultivar",
            "CNMGRID_API_KEY=... cnmgrid fit big.parquet --server https://cnmgrid.example.com")
    {
        var file = this.Required("file", "CSV or other delimited text (plain or gzip), Excel or Parquet; - for standard input.");
        var flags = new RequestFlags(this);
        var folder = this.Text("--out", "dir", "Where the results go. Default: <file stem>.cnmgrid, here.");
        var json = this.Flag("--json", "Print result.json in place of the summary.");
        var fresh = this.Flag("--fresh", "Compute every fit anew, whatever is stored.");
        var threads = this.Text("--threads", "n", "Compute threads. Default: all cores.");
        var server = ApiClient.AddOption(this);
        var detach = this.Flag("--detach", "With --server: print the search's id, and do not wait.");
        SetAction(async (parsed, _) =>
        {
            var (path, request) = (parsed.GetRequiredValue(file), flags.Read(parsed));
            var output = Folder(parsed.GetValue(folder), path);
            var count = (int?)Usage.Whole(parsed.GetValue(threads), threads, 1, 4096);
            using var tracing = Telemetry.ForCommand();
            using var client = ApiClient.Open(parsed.GetSetting(server));
            var shown = 0;
            if (client is null)
            {
                shown = parsed.GetValue(detach) ? throw new InputException("--detach needs a --server to leave the search with.")
                    : await RunHereAsync(path, request, output, parsed.GetValue(fresh), count);
            }
            else if (await RemoteSearch.FitAsync(client, path, request, parsed.GetValue(fresh), parsed.GetValue(detach) ? null : output) is var id && parsed.GetValue(detach))
            {
                Console.WriteLine(id);
                return;
            }

            Summary.Print(output, parsed.GetValue(json), shown);
        });
    }

    /// <summary>Fits a file into a folder on this machine. Returns how many of the result's warnings it has shown already.</summary>
    public static async Task<int> RunHereAsync(string path, SearchRequest request, string folder, bool fresh, int? threads)
    {
        var cancellation = Interruption.Token;
        using var file = InputFile.At(path, cancellation);
        if (ResultFiles.All.Any(name => Path.GetFullPath(Path.Combine(folder, name)) == Path.GetFullPath(path)))
        {
            throw new InputException($"The results would overwrite '{path}'. Choose another folder with --out.");
        }

        var search = new LocalSearch(folder, threads);
        try
        {
            using var input = Measurements.Read(file, request, cancellation);
            var criterion = request.ToOptions(input.Data).Criterion;
            Terminal.Warn(input.Warnings);
            await ProgressView.ShowAsync(criterion, report => search.RunAsync(input, path, request, fresh, report, cancellation));
            return input.Warnings.Count;
        }
        catch (OperationCanceledException)
        {
            Terminal.Note("Interrupted. The same command carries on from the fits so far.");
            throw;
        }
        finally
        {
            search.Close();
        }
    }

    private static string Folder(string? given, string path)
    {
        var name = Path.GetFileName(path);
        var stem = path == "-" ? "stdin" : Path.GetFileNameWithoutExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name);
        return given is "" ? throw new InputException("--out needs a folder's name.") : given ?? $"{stem}.cnmgrid";
    }
}

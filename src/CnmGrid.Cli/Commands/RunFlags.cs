using CnmGrid.Cli.Output;
using CnmGrid.Cli.Remote;
using CnmGrid.Contracts;
using CnmGrid.Files;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Results;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Server.Hosting;
using CnmGrid.Server.Searches;

namespace CnmGrid.Cli.Commands;

/// <summary>The options that say where a search or a study runs, and where its results go.</summary>
internal sealed class RunFlags(Command command)
{
    private readonly Option<string?> _folder = command.Text(
        "--out",
        "dir",
        "Where the results go. Default: <file stem>.cnmgrid, here."
    );
    private readonly Option<bool> _fresh = command.Flag("--fresh", "Compute every fit anew, whatever is stored.");
    private readonly NumberOption<int> _threads = command.Threads();
    private readonly Option<string?> _server = ApiClient.AddOption(command);
    private readonly Option<bool> _detach = command.Flag(
        "--detach",
        "With --server: print the search's id, and do not wait."
    );

    private readonly Option<string?> _name = command.Text(
        "--name",
        "text",
        "With --server: a name to find the search by."
    );
    private readonly Option<string[]> _tags = command.List(
        "--tag",
        "text",
        "With --server: a tag to find it by. It may be repeated."
    );

    /// <summary>
    /// Runs a file into a folder on this machine. Returns how many of the result's warnings it has shown already.
    /// </summary>
    /// <param name="of">A result whose data the file must still be.</param>
    public static async Task<int> RunHereAsync(
        string path,
        SearchRequest request,
        string folder,
        bool fresh,
        int? threads,
        ResultDocument? of = null,
        Files.Reruns.Earlier? earlier = null
    )
    {
        var cancellation = Interruption.Token;
        using var file = InputFile.At(Spared(path, folder, request), cancellation);
        using var search = LocalSearch.For(request, folder, threads);
        try
        {
            Cores.Count = threads ?? Environment.ProcessorCount;
            using var input = Read(file, request);
            if (input is TableInput table && of?.Describes(table.Data) == false)
            {
                throw new InputException(
                    $"'{path}' is not the data that the result was fitted to. "
                        + "Name that with --data, or first bring the result up to date with 'cnmgrid rerun'."
                );
            }

            var job = new LocalJob(input.CreateJob(request), input, path, request, fresh, earlier);
            Terminal.Warn(input.Warnings);
            AnnounceReplacing(folder);
            await ProgressView.ShowAsync(request, report =>
                search.RunAsync(job, pulse => report(WithWriting(pulse, file)), cancellation)
            );
            return input.Warnings.Count;
        }
        catch (OperationCanceledException)
        {
            Terminal.Note($"Interrupted. {Interruption.Advice(fresh)}");
            throw;
        }
    }

    /// <summary>A bootstrap takes long, so losing one must not come as a surprise.</summary>
    public static void AnnounceReplacing(string folder)
    {
        if (ResultJson.ReplicatesIn(folder) is { } replicates)
        {
            Terminal.Note(
                $"This will replace the result in {folder}, and its bootstrap of "
                    + $"{Names.Count(replicates, "replicate")}. "
                    + "To keep them, press Ctrl-C and give another --out."
            );
        }
    }

    /// <summary>
    /// Returns the folder of results and how many warnings were shown; or null after printing the id of a search left
    /// running.
    /// </summary>
    public async Task<(string Folder, int WarningsShown)?> RunAsync(
        ParseResult parsed,
        string path,
        SearchRequest request
    )
    {
        var folder = Folder(parsed.GetValue(_folder), path);
        var fresh = parsed.GetValue(_fresh);
        var detach = parsed.GetValue(_detach);
        var threads = parsed.GetValue(_threads);
        using var tracing = Telemetry.ForCommand();
        using var client = ApiClient.Open(parsed.GetSetting(_server));
        if (client is null)
        {
            return
                ((Option[])[_detach, _name, _tags]).FirstOrDefault(option =>
                    parsed.GetResult(option) is { Implicit: false }
                )
                    is { } remote
                ? throw new InputException($"{remote.Name} needs a --server to leave the search with.")
                : (folder, await RunHereAsync(path, request, folder, fresh, threads));
        }

        var order = new Server.Api.Submission(request)
        {
            Fresh = fresh,
            Name = parsed.GetValue(_name),
            Tags = parsed.GetValue(_tags) is [_, ..] tags ? tags : null,
        };
        var id = await RemoteSearch.FitAsync(client, Spared(path, folder, request), order, detach ? null : folder);
        Terminal.Print(detach ? [id] : []);
        return detach ? null : (folder, 0);
    }

    private static IInput Read(InputFile file, SearchRequest request)
    {
        using var progress = new FileProgress(file);
        return IInput.Read(file, request, Interruption.Token);
    }

    /// <summary>Once the search is over, the file is read again to write its rows.</summary>
    private static SearchPulse WithWriting(SearchPulse pulse, InputFile file) =>
        file.ShareRead() is { } share ? pulse with { Stage = ProgressView.Writing, Fraction = share } : pulse;

    private static string Spared(string path, string folder, SearchRequest request) =>
        path.Length > 0
        && JobFiles.For(request).Any(name => Path.GetFullPath(Path.Combine(folder, name)) == Path.GetFullPath(path))
            ? throw new InputException($"The results would overwrite '{path}'. Choose another folder with --out.")
            : path;

    private static string Folder(string? given, string path) =>
        given is ""
            ? throw new InputException("--out needs a folder's name.")
            : given ?? Files.CommandLine.UsualFolder(path);
}

using System.CommandLine;
using System.Reflection;
using CnmGrid.Cli.Parsing;
using CnmGrid.Client;
using CnmGrid.Contracts;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Writing;
using CnmGrid.Tables;
using CnmGrid.Tables.Streams;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Command;

/// <summary>
/// The command, the report, the client and the library each name the options, and must mean the same by them.
/// </summary>
public class OptionTests
{
    private static readonly SearchOrder Everything = new()
    {
        Options = new()
        {
            Families = [Family.T],
            Structures = [Structure.EEE],
            Clusters = [1, 2, 3, 4, 5, 6, 7, 8, 9],
            Criterion = Criterion.Cv,
            Effort = Effort.Quick,
            Starts = 5,
            Seed = -2,
            AlphaMin = 0.6,
            EtaMax = 100,
            Alpha = 0.9,
            Eta = 3,
            Tolerance = 0.01,
            MaxIterations = 7,
            Accelerate = false,
            Standardize = true,
            SharedDegreesOfFreedom = true,
            OutlierPercentile = 99,
            Folds = 4,
            Replicates = 19,
            Transform = Transform.Log,
            Merge = Merge.To(2),
            Outliers = OutlierRule.Calibrated,
            OutlierRate = 0.05,
            Prune = true,
            Tidy = true,
            ShareIdle = true,
            Consensus = true,
            Subspace = 4,
            Factors = 3,
            SteadyFrom = "{}",
            Segments = [4, 5],
            WinningComponents = 3,
            WinningStructures = [Structure.EEE],
            WinningFamilies = [Family.T],
            NumberLike = new(
                ["x", "y, z"],
                [
                    ["1", "=a"],
                    ["3", "=b"],
                ]
            ),
        },
        Columns = ["a"],
        Exclude = ["c"],
        Truth = "d",
        Labels = "e",
        KnownOutliers = "f",
        Missing = "model",
        Weights = "g",
        StartFrom = "h",
        Sheet = "i",
        Delimiter = "tab",
        DecimalMark = "comma",
        Encoding = "utf-8",
        HeaderLine = 2,
        Na = ["-999"],
        Categories = "all",
        Types = ["l=angle:24"],
        Id = "j",
        By = "k",
        KeepColumns = 50,
        Transpose = true,
        Pivot = ["m,n,o"],
        Compensate = true,
        Asinh = 5,
        RowsFormat = "parquet",
    };

    [Fact]
    public void Every_option_survives_the_client_the_reports_command_and_the_flags()
    {
        var request = SearchRequest.FromKnownJson(Everything.ToJson());
        Assert.Equal(
            ["study", "preset", "declaredTypes", "sampleRows"],
            SearchRequest.Declared.Select(option => option.Name).Where(name => request[name] is null)
        );
        Assert.Equivalent(Everything.Options, request.ToOptions(), strict: true);

        var command = new System.CommandLine.Command("analyze");
        var flags = new RequestFlags(command, SearchRequest.Declared, Preset.Analyze);
        var read = flags.Read(
            command.Parse(CommandText.For(request, "x.csv").Split(' ')[3..].Select(word => word.Trim('\'')).ToArray())
        );

        // Only a rerun gives an earlier answer, and no result stores it.
        request = request.With("steadyFrom", null);
        Assert.Equal(request.Resolved(request.ToOptions()).ToJson(), read.Resolved(read.ToOptions()).ToJson());
    }

    [Fact]
    public void Each_option_has_a_place_and_a_name_of_its_own_and_every_property_is_one()
    {
        Assert.Equal(
            Enumerable.Range(1, SearchRequest.Declared.Count),
            SearchRequest.Declared.Select(option => option.Declared.Place)
        );
        Assert.Distinct(SearchRequest.Declared.Select(option => option.Name));
        Type[] records =
        [
            typeof(SearchOptions),
            typeof(InputOptions),
            typeof(ReadOptions),
            typeof(PresetOptions),
            typeof(OutputOptions),
        ];
        Assert.Equal(
            records
                .SelectMany(type =>
                    type.GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                )
                .Count(property => property.CanWrite && !property.IsDefined(typeof(ObsoleteAttribute))),
            SearchRequest.Declared.Count
        );
    }

    [Fact]
    public void An_option_changes_the_stored_key_of_just_what_it_affects()
    {
        var changed = SearchRequest
            .FromJson(Everything.ToJson())
            .With("declaredTypes", (string[])["l=category"])
            .With("sampleRows", 500);
        var data = new WorkingData(Samples.Load("iris"), standardize: false);
        SearchJob Job(SearchRequest request) => new(data, request.ToOptions());
        var usual = new SearchRequest();
        Assert.All(SearchRequest.Declared.Where(option => !option.Declared.HasNoFlag), option =>
        {
            var request = usual.With(option.Name, changed[option.Name]);
            var affects = option.Declared.Affects;
            Assert.False(OptionDeclaration.AreSame(option.Default, request[option.Name]));
            Assert.Equal(affects.HasFlag(Affects.Fit), WorkCodec.Scope(Job(request)) != WorkCodec.Scope(Job(usual)));
            Assert.Equal(affects.HasFlag(Affects.Table), request.ForTable().ToJson() != usual.ForTable().ToJson());

            // Work items cannot see an option that is not in their key.
            var seen = OptionsOf<SearchOptions>.All.Where(other =>
                !OptionDeclaration.AreSame(other.Get(Job(request).Settings), other.Default)
            );
            Assert.Equal(affects.HasFlag(Affects.Fit) ? [option] : [], seen);
        });
    }

    [Fact]
    public void A_study_takes_no_other_option() =>
        Assert.Contains(
            "Leave the other options out",
            Assert.Throws<InputException>(() => new SearchRequest { Study = true, Clusters = [2] }.ToOptions()).Message
        );

    [Fact]
    public async Task What_the_data_decided_is_decided_anew_on_other_data_and_alike_in_the_library()
    {
        using var folder = new Folder();
        var two = folder.Write(
            "two.csv",
            string.Join(
                '\n',
                File.ReadLines(Shell.Data("iris")).Take(101).Select(line => string.Join(',', line.Split(',')[3..]))
            )
        );
        static async Task<ResultDocument> FitAsync(string path, SearchRequest request) =>
            (ResultDocument)
                ResultJson.Read(new MemoryStream((await Expected.FilesAsync(path, request))["result.json"]), "");
        var before = await FitAsync(two, new SearchRequest { Labels = "Species" });
        var after = await FitAsync(Shell.Data("iris"), before.Options);
        Assert.Equal((2, 4, 3, 28), (before.Best.Clusters, before.Grid.Count, after.Best.Clusters, after.Grid.Count));

        var library = await MixtureSearch.RunAsync(
            Samples
                .Load("iris")
                .WithKnown([.. File.ReadLines(Shell.Data("iris")).Skip(1).Select(line => line.Split(',')[^1])])
        );
        Assert.Equal(after.Grid.Select(cell => cell.Bic), library.Grid.Select(cell => cell.Bic));
    }

    [Theory]
    [InlineData("3.6,79\n", "3.7,79\n")]
    [InlineData("3.6,79\n", "3.6,\n")]
    [InlineData("4.467,74\n", "4.467,74\n2,50\n")]
    [InlineData("4.467,74\n", "")]
    public async Task A_file_that_changes_during_its_search_gets_no_results(string old, string changed)
    {
        using var folder = new Folder();
        var text = File.ReadAllText(Shell.Data("faithful"));
        var request = new SearchRequest { Clusters = [1], Structures = ["VVV"] };
        using var file = InputFile.At(folder.Write("live.csv", text), default);
        using var input = TableInput.Read(file, request, admit: null, default).Table;
        var result = await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data));
        folder.Write("live.csv", text.Replace(old, changed));
        Assert.Contains(
            "The file changed",
            Assert
                .Throws<InputException>(() =>
                    ResultFiles.Write(input, request, result, new Destination(file.Name, _ => Stream.Null))
                )
                .Message
        );
    }

    [Fact]
    public async Task An_old_file_gives_the_rows_of_a_new_one_unless_it_changes_as_they_are_written()
    {
        using var folder = new Folder();
        var path = folder.Write("old.csv", File.ReadAllText(Shell.Data("iris")).Replace("4.9,3,", ",3,"));
        var request = new SearchRequest { Clusters = [2], Structures = ["VVV"] };
        var parsedTwice = await Results.Expected.FilesAsync(path, request);
        File.SetLastWriteTime(path, DateTime.Now.AddHours(-1));
        Assert.Equal(parsedTwice["rows.csv"], (await Results.Expected.FilesAsync(path, request))["rows.csv"]);

        using var file = InputFile.At(path, default);
        using var input = TableInput.Read(file, request, admit: null, default).Table;
        var result = await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data));
        Stream Change(string name)
        {
            File.WriteAllText(path, File.ReadAllText(path).Replace("5.1", "5.2"));
            return Stream.Null;
        }

        Assert.True(file.IsUntouched());
        Assert.Throws<InputException>(() =>
            ResultFiles.Write(input, request, result, new Destination(file.Name, Change))
        );
    }
}

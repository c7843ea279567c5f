using System.Text;
using System.Xml.Linq;
using CnmGrid.Reports.Requests;
using Microsoft.Playwright;

namespace CnmGrid.Tests.Results;

public sealed class ReportTests : IAsyncLifetime
{
    private static readonly SearchRequest Quick = SearchRequest.FromJson(
        """{ "preset": "analyze", "effort": "quick" }"""
    );
    private static readonly SearchRequest Small = new()
    {
        Clusters = [1, 2, 3],
        Structures = ["EEE", "VVV"],
        Effort = "quick",
    };
    private readonly Folder _folder = new();
    private Browser _browser;

    private IPage Page => _browser.Page;

    public async ValueTask InitializeAsync() => _browser = await Browser.OpenAsync();

    public async ValueTask DisposeAsync()
    {
        await _browser.DisposeAsync();
        _folder.Dispose();
    }

    [Fact]
    public async Task Each_width_of_table_has_its_plots_and_users_text_stays_text()
    {
        async Task<int> PlotsAsync(string name, string file, SearchRequest request)
        {
            await OpenAsync(name, file, request);
            return await Page.Locator("figure").First.Locator("svg.plot").CountAsync();
        }

        Assert.Equal(1, await PlotsAsync("1-column", Shell.Data("faithful"), Small with { Columns = ["eruptions"] }));
        Assert.Equal(6, await PlotsAsync("4-columns", Shell.Data("iris"), Small with { Truth = "Species" }));
        Assert.Equal(
            6,
            await PlotsAsync("large", Samples.Write(Samples.Overlapping(4, 3), 100_000, _folder["large.csv"]), Small)
        );
        Assert.Equal(1, await PlotsAsync("2-columns", _folder.Write("h.csv", Expected.Hostile), Small));

        var text = await Page.InnerTextAsync("main");
        Assert.Contains("<img src=x onerror=alert(1)>", text);
        Assert.Contains("</td><script>alert(2)</script>", text);
        Assert.Contains("is 3333, against", text);
        Assert.Equal(0, await Page.Locator("img, script").CountAsync());
    }

    [Fact]
    public async Task It_leads_in_plain_words_and_a_figure_can_be_saved()
    {
        var text = await OpenAsync("13-columns", Shell.Data("wine"), Quick);
        var lead = text[..text.IndexOf("Technical details")];
        Assert.DoesNotMatch("G = |α|η|BIC|[EV][EVI][EVI],", lead);
        Assert.Contains("Cultivar: a link of ", lead);
        Assert.Contains("cnmgrid choose wine.cnmgrid --clusters ", lead);

        var download = await Page.RunAndWaitForDownloadAsync(() => Page.GetByText("Save as SVG").First.ClickAsync());
        var figure = XDocument.Load(await download.PathAsync()).Root;
        Assert.Equal("{http://www.w3.org/2000/svg}svg", figure.Name);
        Assert.Contains(figure.Elements(), part => part.Name.LocalName == "style");
    }

    [Fact]
    public async Task Categories_get_a_map_and_a_plot_of_their_levels_and_a_level_stays_text()
    {
        var text = await OpenAsync("every-kind", Shell.Data("members"), Quick);
        Assert.Matches(@"plan is flexi \(\d+%\)", text);
        Assert.Matches("do not differ in 'town' and 'newsletter'", text);

        var table = MixedTable.Kinds["few levels"](1).Text.Replace("a", "<img src=x onerror=alert(1)>");
        text = await OpenAsync("levels-alone", _folder.Write("levels.csv", table), Quick);
        Assert.Contains("is <img src=x onerror=alert(1)> (", text);
        Assert.Equal(0, await Page.Locator("img, script").CountAsync());
        Assert.Equal(2, await Page.GetByLabel("A map of the rows").Locator("text.label").CountAsync());
        Assert.Equal(1, await Page.GetByLabel("The share of each level").CountAsync());
    }

    [Fact]
    public async Task Skewed_merged_and_many_clusters_are_drawn_as_clusters()
    {
        async Task<int> LabelsAsync(string name, Simulated table, SearchRequest request)
        {
            await OpenAsync(name, table.Write(_folder[$"{name}.csv"]), request);
            return await Page.Locator("figure").First.Locator("text.label").CountAsync();
        }

        // In the columns' own units, and on the model's scale.
        Assert.Equal(
            4,
            await LabelsAsync(
                "skewed",
                Simulated
                    .Blobs(
                        [
                            [0, 0],
                            [4, 4],
                        ],
                        300
                    )
                    .Lognormal(),
                Quick
            )
        );

        var arcs = Simulated.Of(2, 400, (group, random) =>
        {
            var angle = Math.PI * (random.NextDouble() + group);
            return
            [
                Math.Cos(angle) + group + (0.05 * random.NextNormal()),
                Math.Sin(angle) + (0.3 * group) + (0.05 * random.NextNormal()),
            ];
        });
        Assert.Equal(2, await LabelsAsync("merged", arcs, Quick));
        Assert.Contains("joined into 2 clusters", await Page.InnerTextAsync(".technical"));

        var lattice = Simulated.Blobs(
            [.. Enumerable.Range(0, 20).Select(k => new double[] { k % 5 * 10, k / 5 * 10 })],
            50
        );
        Assert.Equal(20, await LabelsAsync("20-clusters", lattice, Quick with { Structures = ["EII"] }));
    }

    /// <summary>Opens a search's report, which must fetch nothing and raise no error, and returns its text.</summary>
    private async Task<string> OpenAsync(string name, string file, SearchRequest request)
    {
        var report = (await Expected.FilesAsync(file, request))["report.html"];
        File.WriteAllBytes(_folder[$"{name}.html"], report);
        _browser.Requests.Clear();
        await Page.GotoAsync($"file://{_folder[$"{name}.html"]}");
        await _browser.LookAsync($"report-{name}");
        Assert.InRange(report.Length, 0, 2_000_000);
        Assert.DoesNotContain(
            "NaN",
            System.Text.RegularExpressions.Regex.Replace(Encoding.UTF8.GetString(report), "base64,[^\"]*", "")
        );
        Assert.Empty(_browser.Errors);
        Assert.Equal([$"file://{_folder[$"{name}.html"]}"], _browser.Requests);
        return await Page.InnerTextAsync("main");
    }
}

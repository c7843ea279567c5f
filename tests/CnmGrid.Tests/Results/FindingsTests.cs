using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests.Results;

/// <summary>The words and scales by which the terminal and the report describe a result.</summary>
public sealed class FindingsTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Beside_noise_clusters_are_compared_with_each_other_and_not_with_zero()
    {
        var table = Simulated
            .Blobs(
                [
                    [996, 500],
                    [1004, 500],
                ],
                100
            )
            .And([960, 470])
            .And([1040, 530])
            .And([970, 540]);
        var (result, _) = await SearchAsync(
            table.Write(_folder["t.csv"]),
            new()
            {
                Families = ["noise"],
                Clusters = [2],
                Structures = ["EII"],
            }
        );
        Assert.InRange(ColumnProfile.Of(result, 0).Centre, 999, 1001);
        Assert.InRange(ColumnProfile.Of(result, 1).Parting, 0, 0.05);
    }

    [Theory]
    [InlineData("bic", true)]
    [InlineData("cv", false)]
    public async Task A_percentage_of_errors_is_not_held_to_the_bars_of_BIC(string criterion, bool hasBars)
    {
        var (_, report) = await SearchAsync(Shell.Data("iris"), new() { Labels = "Species", Criterion = criterion });
        Assert.Equal(hasBars, report.Contains("serious rival"));
        Assert.Equal(hasBars, report.Contains("<td class=\"near\""));
    }

    [Fact]
    public async Task The_profiles_axis_reaches_a_small_far_cluster()
    {
        var table = new Simulated(
            [
                .. Simulated
                    .Blobs(
                        [
                            [0, 0],
                        ],
                        1000
                    )
                    .Rows,
                .. Simulated
                    .Blobs(
                        [
                            [200, 0],
                        ],
                        12
                    )
                    .Rows,
            ],
            Truth: []
        );
        var (result, _) = await SearchAsync(
            table.Write(_folder["t.csv"]),
            new()
            {
                Families = ["normal"],
                Clusters = [2],
                Structures = ["EII"],
            }
        );
        var page = new Markup();
        ProfileCharts.WritePlot(page, result);
        Assert.InRange(ColumnProfile.Of(result, 0).Offset(1), 8, 10);
        Assert.Contains(">8</text>", page.ToString());
    }

    [Theory]
    [InlineData(500.000001, 500.000008, "5.00000002e2")]
    [InlineData(1e-9, 8e-9, "6e-9")]
    [InlineData(1.001e12, 1.008e12, "1.002e12")]
    public void The_labels_of_a_narrow_axis_differ(double low, double high, string one)
    {
        var labels = new Axis("", low, high).Ticks(4).Select(tick => tick.Label).ToList();
        Assert.Contains(one, labels);
        Assert.Distinct(labels);
    }

    private static async Task<(ResultDocument Result, string Report)> SearchAsync(string path, SearchRequest request)
    {
        var files = await Expected.FilesAsync(path, request);
        return (
            (ResultDocument)ResultJson.Read(new MemoryStream(files["result.json"]), ""),
            System.Text.Encoding.UTF8.GetString(files["report.html"])
        );
    }
}

using System.Text.RegularExpressions;

namespace CnmGrid.Tests.Shipping;

public class ManualTests
{
    [Fact]
    public async Task The_tutorials_commands_print_what_it_shows()
    {
        using var folder = new Folder();
        Assert.All((string[])["customers", "customers-next", "members"], name =>
            File.Copy(Shell.Data(name), folder[$"{name}.csv"])
        );
        var script = string.Concat(Check.CodeIn("docs/tutorial.md", "sh"));
        var environment = new Dictionary<string, string>
        {
            ["PATH"] = $"{Path.GetDirectoryName(Shell.Program)}:{Environment.GetEnvironmentVariable("PATH")}",
        };
        var run = await new Child("bash", ["-ec", $"exec 2>&1\n{script}"], folder.Path, environment).SucceededAsync();
        Assert.All(Check.CodeIn("docs/tutorial.md", "text"), shown => Assert.Contains(shown, run.Output));
        Assert.Contains("web 91%", File.ReadAllText(folder["customers.cnmgrid/report.html"]));
        Assert.Contains("no 65% and yes 35%", File.ReadAllText(folder["members.cnmgrid/report.html"]));
    }

    [Fact]
    public void Every_link_between_pages_leads_to_a_file_and_a_heading()
    {
        static IEnumerable<string> Anchors(string page) =>
            File.ReadLines(page)
                .Where(line => line.StartsWith('#'))
                .Select(line =>
                    Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
                );
        var links =
            from page in Directory
                .GetFiles(Path.Combine(Shell.Root, "docs"), "*.md")
                .Append(Path.Combine(Shell.Root, "README.md"))
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!http)([^)#]*)#?([^)]*)\)")
            select (
                Target: link.Groups[1].Length == 0
                    ? page
                    : Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value),
                Anchor: link.Groups[2].Value
            );
        Assert.NotEmpty(links);
        Assert.All(links, link =>
            Assert.True(
                Path.Exists(link.Target) && (link.Anchor == "" || Anchors(link.Target).Contains(link.Anchor)),
                $"{link}"
            )
        );
    }
}

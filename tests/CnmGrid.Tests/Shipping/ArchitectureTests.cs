using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace CnmGrid.Tests.Shipping;

/// <summary>Holds the code to the shape that docs/developing.md describes.</summary>
public partial class ArchitectureTests
{
    /// <summary>Each project, and those whose types it may use.</summary>
    private static readonly Dictionary<string, string[]> Arrows = new()
    {
        ["Mixtures"] = [],
        ["Tables"] = ["Mixtures"],
        ["Reports"] = ["Mixtures", "Tables"],
        ["Contracts"] = ["Mixtures"],
        ["Client"] = ["Contracts", "Mixtures"],
        ["Storage"] = ["Contracts", "Mixtures"],
        ["Grains"] = ["Contracts", "Mixtures", "Storage"],
        ["Server"] = ["Contracts", "Grains", "Mixtures", "Reports", "Storage", "Tables"],
        ["Cli"] = ["Contracts", "Grains", "Mixtures", "Reports", "Server", "Storage", "Tables"],
    };

    public static TheoryData<string> Projects => [.. Arrows.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_those_that_it_points_to(string project) =>
        Assert.Equal(
            Arrows[project],
            Load(project)
                .GetReferencedAssemblies()
                .Select(used => ProjectOf(used.Name))
                .Where(Arrows.ContainsKey)
                .Order()
        );

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_shows_its_internals_only_to_those_that_point_to_it(string project)
    {
        var friends = Load(project)
            .GetCustomAttributes<InternalsVisibleToAttribute>()
            .Select(friend => ProjectOf(friend.AssemblyName));
        Assert.All(friends.Where(Arrows.ContainsKey), friend => Assert.Contains(project, Arrows[friend]));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_folder_uses_only_those_before_it_in_the_manuals_order(string project)
    {
        var source = SourceProject.Named(project);
        var order = Layers(project);
        IEnumerable<string> Backward() =>
            source.Uses.Where(use => order.IndexOf(use.From) < order.IndexOf(use.To)).Select(use => use.Place);
        Assert.Equal(source.Folders.Order(), order.Order());
        Assert.Empty(Backward());

        // The check can fail: it does for the opposite order.
        order.Reverse();
        Assert.Equal(order.Count > 1, Backward().Any());
    }

    [Fact]
    public void The_tables_know_nothing_of_mixtures()
    {
        var allowed = Layers("Mixtures").TakeWhile(folder => folder != "Transforms");
        var used = TypesUsedBy("Tables")
            .Where(type => type.StartsWith("CnmGrid.Mixtures.", StringComparison.Ordinal))
            .ToList();
        Assert.Contains("CnmGrid.Mixtures.DataSet", used);
        Assert.All(used, type =>
            Assert.Contains(
                SourceProject.Named("Mixtures").FoldersOf[type.Split('.')[^1].Replace("Attribute", "")].Single(),
                allowed
            )
        );
    }

    /// <summary>The steps, the saved formats, the words and the commands' defaults each choose once.</summary>
    [Fact]
    public void Few_lines_ask_whether_a_result_is_an_analysis() =>
        Assert.InRange(
            SourceLines()
                .Count(line => Regex.IsMatch(line.Text, @"\.IsAnalysis\b|\b[aA]nalysis(\?\.| is (not )?null)")),
            1,
            10
        );

    [Fact]
    public void The_kernels_and_the_starts_stay_within_the_statistics() =>
        Assert.All(Arrows.Keys.Where(project => project != "Mixtures"), project =>
            Assert.DoesNotContain(TypesUsedBy(project), type =>
                Regex.IsMatch(type, @"^CnmGrid\.Mixtures\.(Kernels|Covariances|Starts)\.")
            )
        );

    [Fact]
    public void The_grains_know_no_kind_of_work()
    {
        var used = TypesUsedBy("Grains");
        Assert.Contains("CnmGrid.Mixtures.Work.Job", used);
        Assert.DoesNotContain(used, type =>
            Regex.IsMatch(type, @"^CnmGrid\.Mixtures\.(Searching|Results|Studies|Resampling|Fitting\.Fit(Spec|Result))")
        );
    }

    [Fact]
    public void Few_lines_outside_its_folder_name_a_family_and_none_in_the_loop()
    {
        var naming = SourceLines()
            .Where(line => !line.File.Contains("/Families/") && NamesAFamily().IsMatch(line.Text))
            .ToList();
        Assert.InRange(naming.Count, 1, 10);
        Assert.DoesNotContain(naming, line => Regex.IsMatch(line.File, "/(Kernels|Covariances|Starts)/|/Ecm|/Guard"));
    }

    /// <summary>The formatter wraps code, but neither comments nor strings.</summary>
    [Fact]
    public void Few_lines_are_over_120_columns() =>
        Assert.InRange(SourceLines().Average(line => line.Text.Length > 120 ? 1 : 0), 0, 0.005);

    private static Assembly Load(string project) => Assembly.Load(project == "Cli" ? "cnmgrid" : $"CnmGrid.{project}");

    /// <summary>A project's folders as docs/developing.md lists them, the lowest first.</summary>
    private static List<string> Layers(string project)
    {
        var section = File.ReadAllText(Path.Combine(Shell.Root, "docs/developing.md")).Split("## Layers")[1];
        var line = Regex.Match(section, $@"(?m)^\| `{project}` \| (.*) \|$");
        return line.Success ? [.. line.Groups[1].Value.Split(", ")] : ["root"];
    }

    private static string ProjectOf(string assembly) =>
        assembly == "cnmgrid" ? "Cli" : assembly.Replace("CnmGrid.", "");

    private static List<string> TypesUsedBy(string project)
    {
        using var file = new PEReader(File.OpenRead(Load(project).Location));
        var metadata = file.GetMetadataReader();
        return
        [
            .. metadata
                .TypeReferences.Select(metadata.GetTypeReference)
                .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}"),
        ];
    }

    private static IEnumerable<(string File, string Text)> SourceLines() =>
        from file in Directory.EnumerateFiles(Path.Combine(Shell.Root, "src"), "*.cs", SearchOption.AllDirectories)
        from text in File.ReadLines(file)
        select (file, text);

    [GeneratedRegex(
        @"\bFamily\.(Contaminated|Normal|NormalUniform|T|Noise|Selective)\b|(Contaminated|Normal|Student|Noise|Selective|Uniform|Box)(Rules|Posterior|Steps|Density)"
    )]
    private static partial Regex NamesAFamily();
}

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
            Regex.IsMatch(type, @"^CnmGrid\.Mixtures\.(Searching|Studies|Resampling|Fitting\.Fit(Spec|Result))")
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

using System.Collections.Concurrent;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CnmGrid.Tests.Shipping;

/// <summary>
/// One project's source, bound by the compiler. Built assemblies would not show the use of a constant.
/// </summary>
internal sealed class SourceProject
{
    private static readonly ConcurrentDictionary<string, Lazy<SourceProject>> Known = new();

    private static readonly Dictionary<string, PortableExecutableReference> Assemblies = (
        (string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")
    )
        .Split(Path.PathSeparator)
        .Distinct()
        .ToDictionary(Path.GetFileNameWithoutExtension, path => MetadataReference.CreateFromFile(path));

    private readonly string _root;

    private SourceProject(string name)
    {
        _root = Path.Combine(Shell.Root, "src", $"CnmGrid.{name}");
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        var usings = Path.Combine(
            Shell.Root,
            "artifacts/obj",
            $"CnmGrid.{name}",
            configuration,
            $"CnmGrid.{name}.GlobalUsings.g.cs"
        );
        var trees = Array.ConvertAll(Directory.GetFiles(_root, "*.cs", SearchOption.AllDirectories), Parse);
        var assembly = name == "Cli" ? "cnmgrid" : $"CnmGrid.{name}";
        var compilation = CSharpCompilation.Create(
            assembly,
            [.. trees, Parse(usings)],
            Assemblies.Where(other => other.Key != assembly).Select(other => other.Value)
        );
        Folders = [.. trees.Select(FolderOf).Distinct()];

        // Whatever else a file uses, it reaches through the name of a type or of an extension.
        var declared = trees
            .SelectMany(tree =>
                tree.GetRoot()
                    .DescendantNodes(node => node is not BlockSyntax)
                    .Select(node => (Name: NameOf(node), Tree: tree))
            )
            .Where(each => each.Name is not null)
            .ToList();
        FoldersOf = declared.ToLookup(each => each.Name, each => FolderOf(each.Tree));
        Uses =
        [
            .. from tree in trees
            let model = compilation.GetSemanticModel(tree)
            from used in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            where FoldersOf[used.Identifier.Text].Any(folder => folder != FolderOf(tree))
            let info = model.GetSymbolInfo(used)
            let home = (info.Symbol ?? info.CandidateSymbols.FirstOrDefault()) is { } symbol and not INamespaceSymbol
                ? symbol.Locations.FirstOrDefault()?.SourceTree
                : null
            where home is not null
            select (From: FolderOf(tree), To: FolderOf(home), Place: $"{Path.GetFileName(tree.FilePath)} uses {used}"),
        ];
    }

    /// <summary>Its top folders. The files beside the project file count as one, named "root".</summary>
    public string[] Folders { get; }

    /// <summary>Where each of its types is declared.</summary>
    public ILookup<string, string> FoldersOf { get; }

    public (string From, string To, string Place)[] Uses { get; }

    public static SourceProject Named(string name) =>
        Known.GetOrAdd(name, _ => new(() => new SourceProject(name))).Value;

    private static SyntaxTree Parse(string path) => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path);

    private static string NameOf(SyntaxNode node) =>
        node switch
        {
            ExtensionBlockDeclarationSyntax => null,
            BaseTypeDeclarationSyntax type => type.Identifier.Text.Replace("Attribute", ""),
            PropertyDeclarationSyntax { Parent: ExtensionBlockDeclarationSyntax } property => property.Identifier.Text,
            MethodDeclarationSyntax method
                when method.Parent is ExtensionBlockDeclarationSyntax
                    || method.ParameterList.Parameters.Any(first => first.Modifiers.Any(SyntaxKind.ThisKeyword)) =>
                method.Identifier.Text,
            _ => null,
        };

    private string FolderOf(SyntaxTree tree) =>
        Path.GetRelativePath(_root, tree.FilePath).Split(Path.DirectorySeparatorChar) is [var top, _, ..]
            ? top
            : "root";
}

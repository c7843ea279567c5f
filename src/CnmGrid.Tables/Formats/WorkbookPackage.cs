using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace CnmGrid.Tables.Formats;

/// <summary>The parts of an .xlsx file, for what the reader of its cells does not tell or find.</summary>
internal sealed class WorkbookPackage : IDisposable
{
    private const string UsualBook = "xl/workbook.xml";

    /// <summary>
    /// The reader holds a workbook's shared text in memory, so that part must not unpack without bound.
    /// </summary>
    private const long MostSharedText = 256L << 20;

    private const long MostUnpacked = 8L << 30;
    private const long MostIndex = 16L << 20;

    private readonly ZipArchive _zip;
    private readonly string _book;

    /// <exception cref="InputException">The archive holds no workbook, or unpacks to too much.</exception>
    public WorkbookPackage(Stream stream)
    {
        _zip = new ZipArchive(stream);
        _book = Links("")
            .Where(link => link.Type.EndsWith("/officeDocument", StringComparison.Ordinal))
            .Select(link => link.Part)
            .FirstOrDefault(UsualBook);
        if (
            Entry(_book) is null
            || _book.StartsWith("word/", StringComparison.Ordinal)
            || _book.StartsWith("ppt/", StringComparison.Ordinal)
        )
        {
            throw new InputException(
                "The file is a zip archive, and not an Excel workbook. Unpack it, or save the table as .xlsx or CSV."
            );
        }

        var sheets = Links(_book).Where(link => link.IsSheet).Select(link => Entry(link.Part)).ToHashSet();
        if (_zip.Entries.Any(entry => entry.Length > (sheets.Contains(entry) ? MostUnpacked : MostSharedText)))
        {
            throw new InputException(
                "The workbook unpacks to more than the limit of 8 GB a sheet and 256 MB of text. "
                    + "Save the table as CSV or Parquet."
            );
        }
    }

    /// <summary>Whether its parts have the names that Excel gives them, which the reader of cells relies on.</summary>
    public bool HasUsualNames =>
        _book is UsualBook or "xl/workbook.bin"
        && Links(_book).All(link => !link.IsSheet || link.Part.StartsWith("xl/", StringComparison.Ordinal));

    /// <summary>Writes the workbook again with those names.</summary>
    public void CopyWithUsualNames(Stream target)
    {
        using var copy = new ZipArchive(target, ZipArchiveMode.Create, leaveOpen: true);
        void Copy(string part, string name)
        {
            using var from = Entry(part)?.Open() ?? Stream.Null;
            using var to = copy.CreateEntry(name, CompressionLevel.Fastest).Open();
            from.CopyTo(to);
        }

        Copy(_book, UsualBook);
        XNamespace relations = "http://schemas.openxmlformats.org/package/2006/relationships";
        var links = new XElement(relations + "Relationships");
        foreach (
            var link in Links(_book)
                .DistinctBy(link => link.Part)
                .Where(link => link.IsSheet || link.Kind is "styles" or "sharedStrings")
        )
        {
            var name = link.IsSheet ? $"worksheets/sheet{links.Elements().Count()}.xml" : $"{link.Kind}.xml";
            Copy(link.Part, $"xl/{name}");
            links.Add(
                new XElement(
                    relations + "Relationship",
                    new XAttribute("Id", link.Id),
                    new XAttribute("Type", link.Type),
                    new XAttribute("Target", name)
                )
            );
        }

        using var list = copy.CreateEntry("xl/_rels/workbook.xml.rels").Open();
        links.Save(list);
    }

    /// <summary>For each column of a sheet that has any, the formulas that were saved without their values.</summary>
    public Dictionary<int, int> UnsavedFormulas(string sheetName)
    {
        var counts = new Dictionary<int, int>();
        var sheet = _book.EndsWith(".xml", StringComparison.Ordinal)
            ? Elements(_book, "sheet").Find(sheet => (string?)sheet.Attribute("name") == sheetName)
            : null;
        var id = sheet?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        if (Links(_book).Find(link => link.Id == id) is not { } found || Entry(found.Part) is not { } entry)
        {
            return counts;
        }

        using var xml = XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true });
        var column = -1;
        var isText = false;
        var awaitsValue = false;
        while (xml.Read())
        {
            switch (xml.NodeType, xml.LocalName)
            {
                case (XmlNodeType.Element, "row"):
                    column = -1;
                    break;
                case (XmlNodeType.Element, "c"):
                    column =
                        xml.GetAttribute("r")
                            ?.TakeWhile(char.IsAsciiLetter)
                            .Take(3)
                            .Aggregate(0, (number, letter) => (26 * number) + letter - 'A' + 1) - 1
                        ?? column + 1;
                    isText = xml.GetAttribute("t") == "str";
                    break;
                case (XmlNodeType.Element, "f"):
                    awaitsValue = true;
                    break;
                // A formula that gave an empty text has been calculated.
                case (XmlNodeType.Element, "v") when awaitsValue:
                    awaitsValue = !isText && (xml.IsEmptyElement || (xml.Read() && xml.NodeType != XmlNodeType.Text));
                    break;
                case (XmlNodeType.EndElement, "c") when awaitsValue:
                    counts[column] = counts.GetValueOrDefault(column) + 1;
                    awaitsValue = false;
                    break;
            }
        }

        return counts;
    }

    public void Dispose() => _zip.Dispose();

    private ZipArchiveEntry? Entry(string part) =>
        _zip.GetEntry(part)
        ?? _zip.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase)
        );

    private List<XElement> Elements(string part, string name)
    {
        using var stream = Entry(part) is { Length: < MostIndex } entry ? entry.Open() : null;
        using var xml = stream is null ? null : XmlReader.Create(stream);
        return xml is null
            ? []
            : [.. XElement.Load(xml).Descendants().Where(element => element.Name.LocalName == name)];
    }

    /// <summary>What a part refers to. The package's own links are those of the part with no name.</summary>
    private List<Link> Links(string part)
    {
        var folder = part[..(part.LastIndexOf('/') + 1)];
        string Resolve(string target) =>
            Uri.UnescapeDataString(new Uri(new Uri($"package://parts/{folder}"), target).AbsolutePath).TrimStart('/');
        return Elements($"{folder}_rels/{part[folder.Length..]}.rels", "Relationship")
            .FindAll(link => (string?)link.Attribute("TargetMode") != "External")
            .ConvertAll(link => new Link(
                (string?)link.Attribute("Id") ?? "",
                (string?)link.Attribute("Type") ?? "",
                Resolve((string?)link.Attribute("Target") ?? "")
            ));
    }

    private sealed record Link(string Id, string Type, string Part)
    {
        public string Kind => Type[(Type.LastIndexOf('/') + 1)..];

        public bool IsSheet => Kind == "worksheet";
    }
}

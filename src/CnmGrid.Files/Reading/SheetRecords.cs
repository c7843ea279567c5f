using System.IO.Compression;
using ExcelDataReader;

namespace CnmGrid.Files.Reading;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal static class SheetRecords
{
    /// <summary>
    /// The reader holds a workbook's shared text in memory, so that part must not unpack without bound.
    /// </summary>
    private const long MostSharedText = 256L << 20;
    private const long MostUnpacked = 8L << 30;

    /// <summary>
    /// The number, from 0, of the sheet with that name or number; with none given, of the first visible sheet that has
    /// rows.
    /// </summary>
    public static int Choose(Func<Stream> open, string? wanted, List<string> notes)
    {
        CheckPackage(open);
        using var reader = Open(open());
        var sheets = new List<(string Name, bool Usable)>();
        do
        {
            sheets.Add((reader.Name, reader.VisibleState == "visible" && reader.RowCount > 1));
        } while (reader.NextResult());

        var list = Wording.List(sheets.Select(sheet => sheet.Name));
        if (wanted is not null)
        {
            var named = sheets.FindIndex(sheet => sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
            if (named >= 0)
            {
                return named;
            }

            return int.TryParse(wanted, out var number) && number >= 1 && number <= sheets.Count
                ? number - 1
                : throw new InputException($"The workbook has no sheet '{wanted}'. Its sheets are {list}.");
        }

        // A cover page or a sheet of notes often comes first.
        var usable = Enumerable.Range(0, sheets.Count).Where(index => sheets[index].Usable).ToList();
        var chosen =
            usable.Count < 2
                ? usable.FirstOrDefault()
                : usable.FirstOrDefault(
                    index =>
                        Read(open(), index)
                            .Take(50)
                            .Count(row => row.Fields.Any(f => NumberText.Classify(f) != Readings.None)) >= 3,
                    usable[0]
                );
        if (usable.Count > 1)
        {
            notes.Add($"Read sheet '{sheets[chosen].Name}' of {list}. Choose another with --sheet.");
        }

        return chosen;
    }

    public static IEnumerable<Record> Read(Stream stream, int sheet)
    {
        using var reader = Open(stream);
        for (var skipped = 0; skipped < sheet; skipped++)
        {
            reader.NextResult();
        }

        for (var line = 1L; reader.Read(); line++)
        {
            var fields = new Field[reader.FieldCount];
            for (var j = 0; j < fields.Length; j++)
            {
                fields[j] = Field.Of(reader.GetValue(j));
            }

            yield return new Record(line, fields);
        }
    }

    private static IExcelDataReader Open(Stream stream)
    {
        // Asking for this registers the code pages, without which the configuration cannot be built.
        var fallback = TextEncodings.Western;
        return ExcelReaderFactory.CreateReader(stream, new ExcelReaderConfiguration { FallbackEncoding = fallback });
    }

    private static void CheckPackage(Func<Stream> open)
    {
        using var stream = open();
        if (stream.ReadByte() != 'P')
        {
            return;
        }

        using var package = new ZipArchive(stream);
        if (!package.Entries.Any(entry => entry.FullName.Contains("workbook", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InputException(
                "The file is a zip archive, and not an Excel workbook. Unpack it, or save the table as .xlsx or CSV."
            );
        }

        if (
            package.Entries.Any(entry =>
                entry.Length
                > (
                    entry.FullName.Contains("worksheets", StringComparison.OrdinalIgnoreCase)
                        ? MostUnpacked
                        : MostSharedText
                )
            )
        )
        {
            throw new InputException(
                "The workbook unpacks to more than the limit of 8 GB a sheet and 256 MB of text. "
                    + "Save the table as CSV or Parquet."
            );
        }
    }
}

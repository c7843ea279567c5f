using CnmGrid.Tables.Streams;
using ExcelDataReader;

namespace CnmGrid.Tables.Formats;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal static class SheetRecords
{
    public static bool Recognises(byte[] head) => head is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Source Open(Func<Stream> open, Reading reading)
    {
        using var stream = open();
        using var package = stream.ReadByte() == 'P' ? new WorkbookPackage(stream) : null;
        if (package is { HasUsualNames: false })
        {
            var copy = new ScratchFile();
            open = reading.Keep(copy);
            package.CopyWithUsualNames(copy.Stream);
        }

        var (sheet, name) = Choose(open, reading.Options.Sheet, reading);
        return Source.Unnamed(() => Read(open(), sheet), reading.Options) with
        {
            UnsavedFormulas = package?.UnsavedFormulas(name) ?? [],
        };
    }

    /// <summary>The sheet with that name or number. With none given, the first visible sheet that has rows.</summary>
    private static (int Index, string Name) Choose(Func<Stream> open, string? wanted, Reading reading)
    {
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
                return (named, sheets[named].Name);
            }

            return int.TryParse(wanted, out var number) && number >= 1 && number <= sheets.Count
                ? (number - 1, sheets[number - 1].Name)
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
            reading.Note("sheet-chosen", $"Read sheet '{sheets[chosen].Name}' of {list}. Choose another with --sheet.");
        }

        return (chosen, sheets[chosen].Name);
    }

    private static IEnumerable<Record> Read(Stream stream, int sheet)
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
}

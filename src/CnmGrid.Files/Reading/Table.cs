using System.IO.Compression;
using System.Text;
using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Files.Reading;

/// <summary>The one reader: a file of any supported format as named columns and rows of cells.</summary>
/// <remarks>Nothing is kept in memory. Each enumeration of <see cref="Rows"/> reads the file again.</remarks>
internal sealed class Table : IDisposable
{
    private const int SampleRecords = Layout.MostHeaderLine + 100;
    private const int SampleFields = 200_000;

    /// <summary>Enough to outweigh handing a batch to another thread, and few enough to stay in its cache.</summary>
    private const int CellsPerBatch = 8192;

    private readonly Func<IEnumerable<Record>> _records;
    private readonly ScratchFile? _unpacked;
    private readonly CancellationToken _cancellation;
    private readonly Layout? _layout;
    private readonly List<string> _notes = [];
    private readonly LineTally _footers = new();
    private readonly LineTally _comments = new();
    private readonly LineTally _short = new();

    private Table(InputFile file, ReadOptions options, Encoding? encoding, CancellationToken cancellation)
    {
        Options = options;
        _cancellation = cancellation;
        Func<Stream> open = file.Open;
        var head = Head(open);
        if (head is [0x1F, 0x8B, ..])
        {
            open = () => new GZipStream(file.Open(), CompressionMode.Decompress);
            head = Head(open);
            if (IsWorkbook(head) || IsParquet(head))
            {
                using var packed = open();
                open = (_unpacked = ScratchFile.From(packed, 4L << 30, cancellation)).OpenRead;
            }
        }

        if (options.Sheet is not null && !IsWorkbook(head))
        {
            throw new InputException("--sheet is for Excel workbooks, and this file is not one. Leave the option out.");
        }

        IReadOnlyList<string> header;
        if (IsParquet(head))
        {
            header = ParquetRecords.Names(open, _notes);
            _records = () => ParquetRecords.Read(open());
        }
        else
        {
            if (IsWorkbook(head))
            {
                var sheet = SheetRecords.Choose(open, options.Sheet, _notes);
                _records = () => SheetRecords.Read(open(), sheet);
                _layout = new Layout(Sample(_records()), options.HeaderLine);
            }
            else
            {
                RefuseOtherFormats(head);
                var chosen = encoding ?? TextEncodings.Guess(head);
                TextReader OpenText() =>
                    new StreamReader(open(), chosen, detectEncodingFromByteOrderMarks: true, 1 << 16);
                (Delimiter, _layout) = Delimiters.Detect(OpenText, options, _notes);
                _records = () => TextRecords.Read(OpenText(), Delimiter);
            }

            header = [.. _layout.Header, .. Enumerable.Repeat("", _layout.Width - _layout.Header.Count)];
            Describe(_layout);
        }

        Unnamed = [.. header.Select(name => name.Length == 0 && _layout is not { Header.Count: 0 })];
        Names = Distinguish(header);
    }

    public ReadOptions Options { get; }

    public char Delimiter { get; }

    /// <summary>The rows in every batch but the last.</summary>
    public int BatchRows => Math.Max(1, CellsPerBatch / Names.Count);

    public long FirstLine => _layout?.FirstLine ?? 0;

    /// <summary>The columns' names, each one different and none empty.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Which columns the header left without a name.</summary>
    public IReadOnlyList<bool> Unnamed { get; }

    /// <summary>What the reader guessed or passed over. Complete once the rows have been read.</summary>
    public IEnumerable<string> Notes =>
        _notes.Concat(
            new[]
            {
                _footers.Count == 0 ? null : $"Passed over {_footers}, below the table, as notes or totals.",
                _comments.Count == 0 ? null : $"Passed over {_comments}, starting with #, as comments.",
                _short.Count == 0
                    ? null
                    : $"There are fewer fields than columns on {_short}. The last columns count as missing there.",
            }.OfType<string>()
        );

    /// <summary>Opens a file and runs a first full read of it, which also proves the guess of its encoding.</summary>
    public static (Table Table, T Result) Open<T>(
        InputFile file,
        ReadOptions options,
        Func<Table, T> survey,
        CancellationToken cancellation
    )
    {
        options.Validate();
        (Table, T) Try(Encoding? encoding)
        {
            var table = Guarded(() => new Table(file, options, encoding, cancellation));
            try
            {
                return (table, survey(table));
            }
            catch
            {
                table.Dispose();
                throw;
            }
        }

        try
        {
            return Try(options.Encoding is null ? null : TextEncodings.Named(options.Encoding));
        }
        catch (DecoderFallbackException)
        {
            var (table, result) = Try(TextEncodings.Western);
            table._notes.Add(
                "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give its --encoding."
            );
            return (table, result);
        }
    }

    /// <summary>The first records that are not blank: enough to find the table by.</summary>
    public static List<Record> Sample(IEnumerable<Record> records)
    {
        var sample = new List<Record>();
        var fields = 0;
        foreach (
            var record in records.TakeWhile(record => record.Line <= Limits.Rows).Where(record => record.Extent > 0)
        )
        {
            sample.Add(record);
            if (sample.Count == SampleRecords || ((fields += record.Fields.Length) > SampleFields && sample.Count > 3))
            {
                break;
            }
        }

        return sample;
    }

    /// <summary>The rows of data, without titles, header, blank rows, comments or footers.</summary>
    public IEnumerable<Record> Rows()
    {
        _footers.Clear();
        _comments.Clear();
        _short.Clear();
        var held = new List<Record>();
        var first = _layout?.FirstLine;

        // In a single column, a blank line between rows is the only way to write a missing value.
        var blanksAreGaps = _layout is { Width: 1, IsDoubleSpaced: false };
        var blanks = 0;
        using var records = Guarded(() => _records().GetEnumerator());
        for (Func<bool> next = records.MoveNext; Guarded(next); )
        {
            _cancellation.ThrowIfCancellationRequested();
            var record = records.Current;
            if (record.Line > 2L * Limits.Rows + SampleRecords)
            {
                Limits.CheckSize(record.Line, 1);
            }

            if (record.Line < first || (_layout is not null && record.Extent == 0))
            {
                blanks += blanksAreGaps && record.Line > first ? 1 : 0;
                continue;
            }

            for (; blanks > 0; blanks--)
            {
                yield return new Record(record.Line - blanks, [new Field("")]);
            }

            if (_layout?.IsComment(record) == true)
            {
                _comments.Add(record.Line);
                continue;
            }

            if (_layout?.IsFooter(record, held.Count > 0) == true && held.Count < 20)
            {
                held.Add(record);
                continue;
            }

            foreach (var row in held)
            {
                yield return Checked(row);
            }

            held.Clear();
            yield return Checked(record);
        }

        held.ForEach(record => _footers.Add(record.Line));
    }

    /// <summary>The same rows in batches, for <see cref="Cores"/>.</summary>
    public IEnumerable<Record[]> Batches() => Rows().Chunk(BatchRows);

    public void Dispose() => _unpacked?.Dispose();

    /// <summary>The format libraries throw many types for a damaged file. All mean the same to the user.</summary>
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure)
            when (failure
                    is not (
                        InputException
                        or DecoderFallbackException
                        or OperationCanceledException
                        or OutOfMemoryException
                    )
            )
        {
            throw new InputException(
                $"The file is damaged, cut short or locked with a password ({failure.Message.TrimEnd('.')}). "
                    + "Save or export it again."
            );
        }
    }

    private static byte[] Head(Func<Stream> open)
    {
        using var stream = open();
        var head = new byte[4096];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    private static bool IsWorkbook(byte[] head) => head is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    private static bool IsParquet(byte[] head) =>
        head is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..];

    private static void RefuseOtherFormats(byte[] head)
    {
        var format = head switch
        {
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "bzip2",
            [0xFD, (byte)'7', (byte)'z', ..] => "xz",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "Zstandard",
            [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..] => "PDF",
            [(byte)'{', (byte)'"' or 10 or 13, ..] or [(byte)'[', (byte)'{' or (byte)'[' or 10 or 13, ..] => "JSON",
            _ => null,
        };
        if (format is not null)
        {
            throw new InputException(
                $"The file is in {format} format, which is not read. "
                    + "Give CSV or other delimited text (plain or gzip), Excel or Parquet."
            );
        }
    }

    private void Describe(Layout layout)
    {
        if (layout.Fault is not null || layout.Width == 0)
        {
            throw new InputException(
                layout.Fault ?? "The file is empty. It needs one row per observation, and one column per measurement."
            );
        }

        if (Options.HeaderLine is not null)
        {
            return;
        }

        if (layout.Skipped is { Count: > 0 } skipped)
        {
            _notes.Add(
                $"Passed over {Wording.Lines(skipped, skipped.Count)}, above the data, as titles or units. "
                    + "--header-line names the header's line."
            );
        }

        if (layout.Header.Count == 0)
        {
            _notes.Add(
                $"Found no header, so line {layout.FirstLine} is read as data and the columns are x1, x2 and so on. "
                    + "--header-line names a header's line."
            );
        }
        else if (layout.HasNumbersForNames)
        {
            _notes.Add(
                $"Took the numbers {Wording.List(layout.Header, 4)} for column names. "
                    + "If they are data, give --header-line 0."
            );
        }
    }

    private List<string> Distinguish(IReadOnlyList<string> header)
    {
        var names = new List<string>();
        var written = header.ToHashSet();
        var used = new Dictionary<string, int>();
        var renamed = new List<string>();
        foreach (var (index, cell) in header.Index())
        {
            var stem = cell.Length > 0 ? cell : $"x{index + 1}";
            var name = stem;
            while (used.ContainsKey(name) || (name != cell && written.Contains(name)))
            {
                name = $"{stem}_{used[stem] = used.GetValueOrDefault(stem, 1) + 1}";
            }

            used.TryAdd(name, 1);
            names.Add(name);
            if (name != cell && cell.Length > 0)
            {
                renamed.Add(name);
            }
        }

        if (renamed.Count > 0)
        {
            _notes.Add($"Some columns share a name. The later ones are called {Wording.List(renamed)}.");
        }

        return names;
    }

    private Record Checked(Record row)
    {
        // Between spaces, nothing tells which field is the missing one.
        if (row.Extent > Names.Count || (Delimiter == ' ' && row.Fields.Length < Names.Count))
        {
            throw new InputException(
                $"Line {row.Line} has {Mixtures.Names.Count(row.Extent, "field")}, and the table has "
                    + $"{Mixtures.Names.Count(Names.Count, "column")}. "
                    + "Put quotes around a cell that holds the delimiter, write NA for a missing value, or name "
                    + "the --delimiter."
            );
        }

        if (row.Fields.Length < Names.Count)
        {
            _short.Add(row.Line);
        }

        return row;
    }
}

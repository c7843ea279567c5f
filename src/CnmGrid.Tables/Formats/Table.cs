using System.Text;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Layouts;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Formats;

/// <param name="Cells">With what the first read found of units and missing values.</param>
internal sealed record TableSetup(ReadOptions Options, CellRules Cells);

/// <summary>The one reader: a file of any supported format as named columns and rows of cells.</summary>
/// <remarks>Nothing is kept in memory. Each enumeration of <see cref="Rows()"/> reads the file again.</remarks>
internal sealed class Table : IDisposable
{
    /// <summary>Enough to outweigh handing a batch to another thread, and few enough to stay in its cache.</summary>
    private const int CellsPerBatch = 8192;

    /// <summary>Each batch of a wide table pays for a survey of every column.</summary>
    private const int LeastBatchRows = 16;

    /// <summary>A shard reads up to this many records beyond its end.</summary>
    private const int MostRunRecords = 64;

    private readonly Source _source;
    private readonly Reading _reading;
    private readonly Layout? _layout;

    private readonly HashSet<long> _passedOver = [];
    private OddLines _odd = new();

    /// <summary>The name of the encoding that it was read in, where UTF-8 failed.</summary>
    private string? _guessedEncoding;

    private Table(Source source, Reading reading)
    {
        _reading = reading;
        _source = source;
        _layout = source.Layout;

        var header = source.Names
            ?? [.. _layout!.Header, .. Enumerable.Repeat("", _layout.Width - _layout.Header.Count)];
        if (_layout?.Fault is not null || header.Count == 0)
        {
            throw new InputException(
                _layout?.Fault ?? "The file is empty. It needs one row per observation, and one column per measurement."
            );
        }

        if (_layout is not null && Options.HeaderLine is null)
        {
            Describe(_layout);
        }

        Unnamed = [.. header.Select(name => name.Length == 0 && _layout is not { Header.Count: 0 })];
        Names = Distinguish(header);
        Cells = new CellRules(Options.Na, Options.DecimalMark, Names);
        foreach (
            var (column, count) in source
                .UnsavedFormulas.Where(column => column.Key >= 0 && column.Key < Names.Count)
                .OrderBy(column => column.Key)
        )
        {
            _reading.Note(
                "unsaved-formulas",
                $"Column {Wording.Quote(Names[column])} has {Wording.Count(count, "formula")} with no saved "
                    + "value, read as missing. "
                    + "Open the workbook in a spreadsheet program and save it, which calculates them."
            );
        }
    }

    public ReadOptions Options => _reading.Options;

    public CellRules Cells { get; private set; }

    /// <summary>All that another process needs to read the file as this one does.</summary>
    public TableSetup Setup => new(Options with { Encoding = _guessedEncoding ?? Options.Encoding }, Cells);

    public char Delimiter => _source.Delimiter;

    /// <inheritdoc cref="Source.Roles"/>
    public IReadOnlyDictionary<int, string> Roles => _source.Roles;

    /// <inheritdoc cref="Source.Labels"/>
    public IReadOnlyDictionary<int, string> Labels => _source.Labels;

    /// <inheritdoc cref="Source.IsFromInstrument"/>
    public bool IsFromInstrument => _source.IsFromInstrument;

    /// <inheritdoc cref="Source.DeclaredTypes"/>
    public IReadOnlyList<(string Column, GivenType Type)> DeclaredTypes => _source.DeclaredTypes;

    /// <summary>The rows in every batch but the last.</summary>
    public int BatchRows => Math.Max(LeastBatchRows, CellsPerBatch / Names.Count);

    public long FirstLine => _layout?.FirstLine ?? 0;

    /// <summary>The columns' names, each one different and none empty.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Which columns the header left without a name.</summary>
    public IReadOnlyList<bool> Unnamed { get; }

    /// <summary>What the reader guessed or passed over. Complete once the rows have been read.</summary>
    public IEnumerable<Warning> Notes => NotesWith(_odd);

    /// <summary>Opens a file that another process has read.</summary>
    public static Table Open(InputFile file, TableSetup setup, CancellationToken cancellation) =>
        Open(file, setup.Options, table => table.Cells = setup.Cells, cancellation).Table;

    /// <summary>Opens a file and runs a first full read of it, which also proves the guess of its encoding.</summary>
    public static (Table Table, T Result) Open<T>(
        InputFile file,
        ReadOptions options,
        Func<Table, T> survey,
        CancellationToken cancellation
    )
    {
        (Table, T) Try(Encoding? encoding)
        {
            var reading = new Reading(options, cancellation);
            try
            {
                var table = new Table(Guarded(() => Source.Open(file, encoding, reading)), reading);
                table = options.Pivot is [] ? table : table.Reshaped(Reshaping.Pivoted);
                table = options.Transpose ? table.Reshaped(Reshaping.Turned) : table;
                table._guessedEncoding = options.Encoding is null ? encoding?.WebName : null;
                return (table, survey(table));
            }
            catch
            {
                reading.Dispose();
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
            table._reading.Note(
                "encoding-guessed",
                "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give its --encoding."
            );
            return (table, result);
        }
    }

    /// <summary>The rows of data, without titles, header, blank rows, comments or footers.</summary>
    public IEnumerable<Record> Rows() => Rows(Shard.Whole, _odd = new OddLines());

    /// <summary>Those of one shard. Several threads may each read one.</summary>
    /// <param name="odd">Told of the lines that are worth a warning.</param>
    public IEnumerable<Record> Rows(Shard shard, OddLines odd)
    {
        var runs = Runs(shard);
        var rows = _layout is null ? runs.SelectMany(run => run) : new DataRows(_layout, odd, shard.EndLine).Of(runs);
        return rows.Select(row => Checked(row, odd));
    }

    /// <summary>The <see cref="Notes"/> of a table that was read in shards.</summary>
    public IEnumerable<Warning> NotesWith(OddLines odd) => [.. _reading.Notes, .. odd.Warnings];

    /// <summary>Leaves these lines out of every later read, as statistics of the other rows.</summary>
    public void PassOver(IReadOnlyList<long> lines)
    {
        _passedOver.UnionWith(lines);
        if (lines.Count > 0)
        {
            _reading.Note(
                "lines-passed-over",
                $"Passed over {Wording.Lines(lines, lines.Count)} as sums or other statistics of the rows."
            );
        }
    }

    /// <summary>The same rows in batches, for <see cref="Cores"/>.</summary>
    public IEnumerable<Record[]> Batches() => Rows().Chunk(BatchRows);

    /// <inheritdoc cref="Source.Starts"/>
    public IEnumerable<LineStart> LineStarts(bool needsAll = true) => _source.Starts(needsAll);

    public void Dispose() => _reading.Dispose();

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

    private Table Reshaped(Func<Table, Source> reshape)
    {
        var source = reshape(this);
        _reading.Notes.AddRange([.. Notes.Except(_reading.Notes)]);
        return new Table(source with { Delimiter = Delimiter == ' ' ? '\t' : Delimiter }, _reading);
    }

    /// <summary>The records, some at a time. No run is empty.</summary>
    private IEnumerable<Record[]> Runs(Shard shard)
    {
        using var records = Guarded(() =>
            (shard.IsFirst ? _source.Read() : _source.ReadFrom!(shard.Start)).GetEnumerator()
        );
        var length = Math.Min(BatchRows, MostRunRecords);
        var blanks = 0;
        Record[] Next()
        {
            var run = new Record[length];
            var count = 0;
            while (count < length && records.MoveNext())
            {
                var record = records.Current;
                Limits.CheckTable(record.Line / 2);
                blanks = record.Extent == 0 ? blanks + 1 : 0;
                if (blanks > Limits.Rows)
                {
                    throw new InputException(
                        $"The file has more than the limit of {Limits.Rows:N0} blank lines together. Remove them."
                    );
                }

                if (!_passedOver.Contains(record.Line))
                {
                    run[count++] = Cells.Apply(record);
                }
            }

            return count < length ? run[..count] : run;
        }

        while (Guarded(Next) is [_, ..] run)
        {
            _reading.Cancellation.ThrowIfCancellationRequested();
            yield return run;
        }
    }

    private void Describe(Layout layout)
    {
        if (layout.Skipped is { Count: > 0 } skipped)
        {
            _reading.Note(
                "lines-passed-over",
                $"Passed over {Wording.Lines(skipped, skipped.Count)}, above the data, as titles or units. "
                    + "--header-line names the header's line."
            );
        }

        if (layout.Header.Count == 0)
        {
            _reading.Note(
                "header-guessed",
                $"Found no header, so line {layout.FirstLine} is read as data and the columns are x1, x2 and so on. "
                    + "--header-line names a header's line."
            );
        }
        else if (layout.HasNumbersForNames)
        {
            _reading.Note(
                "header-guessed",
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
            _reading.Note(
                "repeated-names",
                $"Some columns share a name. The later ones are called {Wording.List(renamed)}."
            );
        }

        return names;
    }

    private Record Checked(Record row, OddLines odd)
    {
        // An empty column sets a summary off from the table.
        if (row.Extent > Names.Count + 1 && row[Names.Count].IsEmpty && !row[Names.Count - 1].IsEmpty)
        {
            odd.Beside.Add(row.Line);
            return new Record(row.Line, row.Fields[..Names.Count]) { Written = row.Written[..Names.Count] };
        }

        // Between spaces, nothing tells which field is the missing one.
        if (row.Extent > Names.Count || (Delimiter == ' ' && row.Fields.Length < Names.Count))
        {
            throw new InputException(
                $"Line {row.Line} has {Wording.Count(row.Extent, "field")}, and the table has "
                    + $"{Wording.Count(Names.Count, "column")}. "
                    + "Put quotes around a cell that holds the delimiter, write NA for a missing value, or name "
                    + "the --delimiter."
            );
        }

        if (row.Fields.Length < Names.Count)
        {
            odd.Short.Add(row.Line);
        }

        return row;
    }
}

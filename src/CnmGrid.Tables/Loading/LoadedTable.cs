using CnmGrid.Mixtures.Data;
using CnmGrid.Tables.Columns;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Loading;

/// <summary>A user's table with its schema, and the part of it that is modelled as a data set.</summary>
internal sealed class LoadedTable : IDisposable
{
    private readonly LongTable? _whole;

    /// <summary>For a long table that another process has read.</summary>
    public LoadedTable(InputFile file, TableDigest digest, bool keepsGaps, CancellationToken cancellation)
    {
        Table = Table.Open(file, digest.Setup, cancellation);
        (Schema, RowsInFile, UsedRows, Warnings) = (digest.Schema, digest.RowsInFile, [], digest.Warnings);
        _whole = new LongTable(Table, Schema, keepsGaps, digest.Outline);
        Data = new DataSet(
            digest.Sample,
            [.. Schema.Modelled.Select(column => column.Type)],
            partition: null,
            incomplete: true
        )
        {
            SampleOf = _whole,
        };
        Data = digest.HasOwnIds ? Data.WithOwnIds() : Data;
    }

    private LoadedTable(
        Table table,
        Survey survey,
        SchemaRules rules,
        InputOptions options,
        SuspectValues suspects,
        Func<DataSet, bool>? keepsPiles,
        CancellationToken cancellation
    )
    {
        var keepsGaps = options.ModelsMissing;
        var values = rules.Values;
        Table = table;
        Schema = rules.Settle(cancellation);
        UsedRows = rules.RowsWith(every: !keepsGaps);
        RowsInFile = survey.Rows;
        Words = survey.IsSampled ? null : survey.Words;
        Truth = values.Truth;
        Groups = values.Groups;

        double[][] columns = [.. values.Columns.Select(column => column.In(UsedRows))];
        ColumnType[] types = [.. Schema.Modelled.Select(column => column.Type)];
        Data = new DataSet(
            columns,
            types,
            values.Start is null ? null : Partition(values.Start, values.Lines),
            incomplete: true
        );
        Data = values.Weights is { } weights
            ? Data.WithWeights(Array.ConvertAll(UsedRows, row => weights.Values[row]))
            : Data;
        Data = (values.Classes ?? values.Outliers) is null ? Data : Supervise(values);
        if (survey.IsSampled)
        {
            _whole = new LongTable(table, Schema, keepsGaps, survey.Rows);
            var rare = new RareClusters(Data).In(_whole);
            columns = [.. columns.Select((column, j) => (double[])[.. column, .. rare.Select(row => row[j])])];
            Data = new DataSet(columns, types, partition: null, incomplete: true) { SampleOf = _whole };
        }

        if (Data.Ties.RepeatedRows > 0 && RowNames.AreOwn(survey, RowNames.Candidates(Schema, table.Names, options.Id)))
        {
            Data = Data.WithOwnIds();
        }

        Warnings =
        [
            .. table.Notes,
            .. rules.Warnings,
            .. _whole is null ? RowWarnings.Of(values, UsedRows, keepsGaps) : RowWarnings.OfSample(Data, RowsInFile),
            .. Doubts(columns),
            .. suspects.Warnings(Data, Schema, keepsPiles?.Invoke(Data) == true),
        ];
    }

    public Table Table { get; }

    /// <inheritdoc cref="InputFile.IsUntouched"/>
    public Func<bool> IsUntouched { get; private init; } = () => false;

    public TableSchema Schema { get; }

    public DataSet Data { get; }

    public int RowsInFile { get; }

    /// <summary>Of a long table whose file can be cut.</summary>
    public IReadOnlyList<Shard>? Shards => _whole?.Outline.Places;

    /// <summary>
    /// For each row of <see cref="Data"/>, its index among the table's rows. It says nothing of a sample.
    /// </summary>
    public int[] UsedRows { get; }

    /// <summary>Null for a long table.</summary>
    public KeptWords? Words { get; }

    /// <summary>The known classes of all the table's rows, if asked for.</summary>
    public Labels? Truth { get; }

    /// <summary>The group of each of the table's rows, if asked for.</summary>
    public Labels? Groups { get; }

    public IReadOnlyList<Warning> Warnings { get; }

    /// <param name="isTidy">
    /// Whether a customary code such as -999, and a rare word among numbers, are read as missing.
    /// </param>
    /// <param name="admit">
    /// Told the rows and the columns before they are loaded, so that it can refuse them.
    /// </param>
    /// <exception cref="InputException">The file cannot be read, is too large, or has nothing to model.</exception>
    public static LoadedTable Read(
        InputFile file,
        ReadOptions reading,
        InputOptions options,
        bool isTidy,
        Action<int, int>? admit,
        CancellationToken cancellation,
        Func<DataSet, bool>? keepsPiles = null
    )
    {
        Survey SurveyOf(Table table) =>
            new(table, new ColumnChoice(table, options).Wanted, options, keepsValues: admit is null);

        var (table, survey) = Table.Open(file, reading, SurveyOf, cancellation);
        try
        {
            var choice = new ColumnChoice(table, options);
            if (QuantityColumns.Find(survey, choice, options.GuessesKinds) is [_, ..] quantities)
            {
                quantities.ForEach(each => table.Cells.SetUnit(each.Column, each.Unit));
                survey = SurveyOf(table);
            }

            bool MayBeModelled(int j) =>
                survey.Columns[j].IsNumeric
                || choice.Told.ContainsKey(j)
                || (options.GuessesKinds && TextColumns.Guess(survey.Columns[j]) is not null);
            admit?.Invoke(survey.HeldRows, choice.Wanted.Count(MayBeModelled));
            var rules = new SchemaRules(table, survey, options, isTidy);
            var codes = table.IsFromInstrument
                ? []
                : MissingCodes.Find(rules.Values.Columns.Select(each => (each.Column.Index, each.Values)));
            var summaries = survey.IsSampled
                ? []
                : new SummaryRows(rules.Values.Columns.ConvertAll(each => each.Values), rules.Values.Lines).Find();
            if (summaries.Count > 0)
            {
                // Only the values show such rows, and without them the table may end elsewhere. So the survey starts
                // over.
                table.PassOver(summaries.ConvertAll(row => rules.Values.Lines[row]));
                rules.Values.Columns.Clear();
                survey = SurveyOf(table);
                rules = new SchemaRules(table, survey, options, isTidy);
            }

            var missing = codes.FindAll(code => isTidy && code.IsPlain);
            foreach (var code in missing)
            {
                table.Cells.Add(code.Column, code.Value);
                rules.Values.Blank(code.Column, code.Value);
            }

            return new LoadedTable(
                table,
                survey,
                rules,
                options,
                new SuspectValues(missing, [.. codes.Except(missing)], isTidy),
                keepsPiles,
                cancellation
            )
            {
                IsUntouched = file.IsUntouched,
            };
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    /// <summary>Null unless it has <see cref="Shards"/>.</summary>
    public TableDigest? ToDigest() =>
        Shards is null
            ? null
            : new(
                Table.Setup,
                Schema,
                _whole!.Outline,
                RowsInFile,
                [.. Data.Types.Select((_, j) => Data.Column(j).ToArray())],
                Data.HasOwnIds,
                Warnings
            );

    public void Dispose()
    {
        _whole?.Dispose();
        Table.Dispose();
    }

    private IEnumerable<Warning> Doubts(double[][] columns)
    {
        if (
            Data.Columns.Where((_, j) => !Data.Types[j].IsOrdinal && ColumnRoles.IsCoarse(columns[j])).ToList()
            is [_, ..] coarse
        )
        {
            yield return new Warning(
                "few-values",
                $"There are only a few different whole numbers in {Wording.List(coarse)}, and clusters "
                    + "may form on them. If they are codes, leave them out with --exclude."
            );
        }

        if (Data.Mass < 0.5 * Data.Rows)
        {
            yield return new Warning(
                "small-weights",
                $"The weights sum to {Wording.Number(Data.Mass)}, which counts as the number of observations. "
                    + "If they are shares, scale them up."
            );
        }
    }

    private DataSet Supervise(TableValues values)
    {
        var (labels, outliers) = (values.Classes, values.Outliers);
        bool? IsBad(int row) =>
            outliers!.At(row)?.ToLowerInvariant() switch
            {
                null => null,
                "bad" or "outlier" or "true" or "yes" or "1" => true,
                "good" or "false" or "no" or "0" => false,
                _ => throw new InputException(
                    $"Line {values.Lines[row]}, column {Wording.Quote(outliers.Name)}: "
                        + $"{Wording.Quote(outliers.At(row)!)} "
                        + "does not say whether the row is an outlier. Write good or bad, or leave it blank."
                ),
            };
        return Data.WithKnown(
            labels is null ? null : Array.ConvertAll(UsedRows, labels.At),
            outliers is null ? null : Array.ConvertAll(UsedRows, IsBad)
        );
    }

    private int[] Partition(Labels start, long[] lines)
    {
        var codes = Array.ConvertAll(UsedRows, row => start.Codes[row]);
        if (Array.IndexOf(codes, -1) is >= 0 and var blank)
        {
            throw new InputException(
                $"Line {lines[UsedRows[blank]]}, column {Wording.Quote(start.Name)}: "
                    + "--start-from needs a label in every row. Fill it in."
            );
        }

        var present = codes.Distinct().Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return Array.ConvertAll(codes, code => present[code]);
    }
}

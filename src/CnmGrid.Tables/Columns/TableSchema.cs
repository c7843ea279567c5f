namespace CnmGrid.Tables.Columns;

/// <summary>What a column's cells hold.</summary>
internal enum Content
{
    /// <summary>Numbers that can be modelled.</summary>
    Measurement,

    /// <summary>Numbers that measure nothing, such as identifiers, times or a constant.</summary>
    Code,

    Text,
    Empty,
}

/// <summary>One column of a table, with all that it takes to read it.</summary>
/// <param name="Index">Its place in the table; −1 for a model's column that new rows lack.</param>
/// <param name="Description">Why it is left out, such as "row numbers".</param>
internal sealed record Column(int Index, string Name, Content Content, string? Description = null)
{
    /// <summary>How it is modelled, or would be.</summary>
    public ColumnType Type { get; init; } = new(Name, ColumnKind.Number);

    /// <summary>For a category in one-hot columns: their places in the table.</summary>
    public int[]? Indicators { get; init; }

    public Readings DecimalMark { get; init; } = Readings.Point;

    /// <summary>The type that holds all its cells without loss.</summary>
    public CellType Stored { get; init; }

    public bool HasGaps { get; init; }

    /// <summary>The unit into which its cells are converted, if they are written with one.</summary>
    public string? Unit { get; init; }

    /// <summary>Its one value, if a row with another is an outlier.</summary>
    public double? Constant { get; init; }

    /// <summary>The values that were found to stand for a missing one.</summary>
    public IReadOnlyList<double> MissingCodes { get; init; } = [];

    /// <summary>The rare words among its numbers, which count as missing.</summary>
    public IReadOnlyList<string> MissingWords { get; init; } = [];

    /// <summary>A trailing delimiter makes a column with no name and no cells, which nobody thinks of as one.</summary>
    public bool IsBlank { get; init; }

    public bool IsNumeric => Content is Content.Measurement or Content.Code;

    /// <summary>Whether its values are the <see cref="SurveyedBatch.Numbers"/> of its cells.</summary>
    public bool IsPlain => this is { Index: >= 0, Indicators: null, Type.Levels: null, DecimalMark: Readings.Point };

    /// <summary>NaN for a missing value, and for an unknown level.</summary>
    public double ValueIn(Record row)
    {
        if (Index < 0)
        {
            return double.NaN;
        }

        if (Indicators is not null)
        {
            return OneHot.LevelIn(row, Indicators, Type);
        }

        if (Type.Levels is not null)
        {
            return LevelText.Parse(row[Index], Type, DecimalMark);
        }

        var number = NumberText.Parse(row[Index], DecimalMark);
        return double.IsNaN(number) && Type.Period is { } period
            ? ClockText.Parse(row[Index]) * (period / ClockText.Period)
            : number;
    }
}

/// <summary>
/// A table's typed columns. They are settled once, and loading, scoring and the report all read them here.
/// </summary>
/// <param name="Columns">In the table's order.</param>
/// <param name="Modelled">In the model's order.</param>
internal sealed record TableSchema(IReadOnlyList<Column> Columns, IReadOnlyList<Column> Modelled)
{
    /// <summary>Finds a model's columns among those of new rows, by name.</summary>
    /// <exception cref="InputException">One that the model needs is absent.</exception>
    public static Column[] Match(IReadOnlyList<string> names, IEnumerable<ColumnType> model)
    {
        Column Find(ColumnType type)
        {
            var isNamed = ColumnNames.Matches(names, type.Name).Count > 0;
            var indicators = type
                .Indicators?.Select(name => ColumnNames.Matches(names, name).FirstOrDefault(-1))
                .ToArray();
            if (!isNamed && indicators?.Contains(-1) == false)
            {
                return new Column(indicators[0], type.Name, Content.Code) { Type = type, Indicators = indicators };
            }

            var index = isNamed || IsNeeded(type) ? ColumnNames.Find(names, type.Name, "The model") : -1;
            return new Column(index, type.Name, Content.Text) { Type = type };
        }

        return [.. model.Select(Find)];
    }

    /// <summary>
    /// Whether new rows must have the column. A program that knows only of columns of numbers sends no others.
    /// </summary>
    public static bool IsNeeded(ColumnType type) => type is { IsNumeric: true, Levels: null };

    /// <summary>For new rows of a model's columns.</summary>
    /// <param name="matched">See <see cref="Match"/>.</param>
    /// <param name="sparesWords">Whether a rare word among numbers counts as missing.</param>
    /// <exception cref="InputException">One that must hold numbers holds something else.</exception>
    public static TableSchema Of(Survey survey, Column[] matched, bool sparesWords)
    {
        var typed = survey.Typed();
        Column Settle(Column column)
        {
            if (column.Index < 0 || column.Indicators is not null)
            {
                return column;
            }

            var seen = survey.Columns[column.Index];
            if (
                column.Type.Levels is null
                && !(column.Type.Period is not null && seen is { Words: > 0, AreWordsClocks: true })
            )
            {
                return survey.Settle([column.Index], "Correct it, or name it as missing with --na.", sparesWords)[
                    0
                ] with
                {
                    Type = column.Type,
                };
            }

            return typed[column.Index] with
            {
                Type = column.Type,
            };
        }

        return new TableSchema(typed, Array.ConvertAll(matched, Settle));
    }

    /// <summary>A row's values in the modelled columns.</summary>
    public double[] ValuesIn(Record row)
    {
        var values = new double[Modelled.Count];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = Modelled[k].ValueIn(row);
        }

        return values;
    }

    /// <summary>Those of each row of a batch, with no cell parsed again that its survey has parsed.</summary>
    public double[][] ValuesIn(Record[] rows, SurveyedBatch surveyed)
    {
        var values = Array.ConvertAll(rows, _ => new double[Modelled.Count]);
        foreach (var (k, column) in Modelled.Index())
        {
            var numbers = column.IsPlain ? surveyed.Numbers[column.Index] : null;
            for (var i = 0; i < rows.Length; i++)
            {
                values[i][k] = numbers?[i] ?? column.ValueIn(rows[i]);
            }
        }

        return values;
    }
}

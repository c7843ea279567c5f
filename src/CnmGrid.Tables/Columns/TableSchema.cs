namespace CnmGrid.Tables.Columns;

/// <summary>What a column holds.</summary>
internal enum ColumnKind
{
    /// <summary>Numbers that can be modelled.</summary>
    Measurement,

    /// <summary>Numbers that measure nothing, such as identifiers, times or a constant.</summary>
    Code,
    Text,
    Empty,
}

/// <summary>One column of a table, with all that it takes to read it.</summary>
/// <param name="Index">Its place in the table.</param>
/// <param name="Description">What it holds in words, such as "row numbers". Null for measurements.</param>
internal sealed record Column(int Index, string Name, ColumnKind Kind, string? Description = null)
{
    public Readings DecimalMark { get; init; } = Readings.Point;

    public bool HasGaps { get; init; }

    /// <summary>The values that were found to stand for a missing one.</summary>
    public IReadOnlyList<double> MissingCodes { get; init; } = [];

    /// <summary>A trailing delimiter makes a column with no name and no cells, which nobody thinks of as one.</summary>
    public bool IsBlank { get; init; }

    public bool IsNumeric => Kind is ColumnKind.Measurement or ColumnKind.Code;

    /// <summary>NaN for a missing value.</summary>
    public double ValueIn(Record row) => NumberText.Parse(row[Index], DecimalMark);
}

/// <summary>
/// A table's typed columns. They are settled once, and loading, scoring and the report all read them here.
/// </summary>
/// <param name="Columns">In the table's order.</param>
/// <param name="Modelled">In the model's order.</param>
internal sealed record TableSchema(IReadOnlyList<Column> Columns, IReadOnlyList<Column> Modelled)
{
    /// <summary>For rows that have just a model's columns.</summary>
    public static TableSchema Of(IEnumerable<string> modelled)
    {
        Column[] columns = [.. modelled.Select((name, j) => new Column(j, name, ColumnKind.Measurement))];
        return new TableSchema(columns, columns);
    }

    /// <summary>For new rows of a model's columns.</summary>
    /// <exception cref="InputException">One of those holds something else than numbers.</exception>
    public static TableSchema Of(Survey survey, IEnumerable<int> modelled) =>
        new(survey.Typed(), survey.Settle(modelled, "Correct it, or name it as missing with --na."));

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
}

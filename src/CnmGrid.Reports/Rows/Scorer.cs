namespace CnmGrid.Reports.Rows;

/// <summary>Scores rows that come as JSON. It is safe to share between threads.</summary>
internal sealed class Scorer
{
    private const string Example = """{"rows": [{"a": 1.5, "b": null}]}""";
    private readonly TableSchema _schema;
    private readonly string? _by;
    private readonly MissingMarks _marks;
    private readonly Dictionary<string, RowModel> _models;

    public Scorer(IStoredResult result)
    {
        _schema = TableSchema.Of(result.Data.Columns);
        _by = result.Options.Input.By;
        _models = result
            .Answers()
            .ToDictionary(group => group.Group, group => new RowModel(group.Answer, result.Data.Columns));
        _marks = new MissingMarks(result.Options.Reading.Na, result.Data.Columns);
        _marks.Add(result.Data.MissingCodes);
    }

    /// <exception cref="InputException">
    /// The request has another form, or a row lacks a column or has text in one.
    /// </exception>
    public Scores Score(RowsToScore? request) =>
        request?.Rows is { } rows
            ? new Scores([.. rows.Select((row, index) => Score(row, index + 1))])
            : throw new InputException($"Send the rows to score as in {Example}.");

    private static JsonElement Cell(JsonElement row, int number, string column)
    {
        if (row.ValueKind != JsonValueKind.Object || !row.TryGetProperty(column, out var cell))
        {
            throw new InputException(
                $"Row {number} has no {Wording.Quote(column)}. "
                    + "Give each of the model's columns by name, with null for a missing value."
            );
        }

        return cell;
    }

    private static Field ToField(JsonElement cell)
    {
        try
        {
            return cell.ValueKind == JsonValueKind.Number
                ? new Field(null, cell.GetDouble())
                : Field.Of(cell.ToString());
        }
        catch (InvalidOperationException)
        {
            throw new InputException("A text has half of a character in an escape. Send whole characters.");
        }
    }

    private static bool IsNumberOrGap(Field cell) =>
        cell.IsTyped || NumberText.IsMissing(cell) || NumberText.Classify(cell).HasFlag(Readings.Point);

    /// <summary>
    /// A number or a boolean names the group that is written as it is, or else the one with its value.
    /// </summary>
    private RowModel? ModelOf(JsonElement group) =>
        group.ValueKind switch
        {
            JsonValueKind.Number when _models.TryGetValue(group.GetRawText(), out var model) => model,
            JsonValueKind.True or JsonValueKind.False => _models
                .FirstOrDefault(each => each.Key.Equals(group.GetRawText(), StringComparison.OrdinalIgnoreCase))
                .Value,
            _ => _models.GetValueOrDefault(ToField(group).Text),
        };

    private ScoredRow Score(JsonElement row, int number)
    {
        var cells = _marks.Apply(
            new Record(number, [.. _schema.Columns.Select(column => ToField(Cell(row, number, column.Name)))])
        );
        if (_schema.Columns.FirstOrDefault(column => !IsNumberOrGap(cells[column.Index])) is { } faulty)
        {
            throw new InputException(
                $"Row {number} has {Wording.Quote(cells[faulty.Index].Text)} for {Wording.Quote(faulty.Name)}. "
                    + "Give a number, or null."
            );
        }

        if ((_by is null ? _models[""] : ModelOf(Cell(row, number, _by))) is not { } model)
        {
            return new ScoredRow { Reason = "Its group has no model." };
        }

        return model.Take(_schema.ValuesIn(cells)) is { } taken
            ? model.Score(taken)
            : new ScoredRow
            {
                Reason = $"It has {(model.TakesGaps ? "no value at all" : "a missing value")}, or one beyond ±1e50.",
            };
    }
}

namespace CnmGrid.Reports.Rows;

/// <summary>Scores rows that come as JSON. It is safe to share between threads.</summary>
internal sealed class Scorer
{
    private const string Example = """{"rows": [{"a": 1.5, "b": null}]}""";

    /// <summary>
    /// The names that a row may have: the model's columns, and then any one-hot columns and constants.
    /// </summary>
    private readonly string[] _names;
    private readonly Column[] _columns;

    /// <summary>For each of those, the same by its one-hot columns, if it has any.</summary>
    private readonly Column?[] _oneHots;
    private readonly string? _by;
    private readonly CellRules _cells;
    private readonly Constants _constants;
    private readonly Dictionary<string, RowModel> _models;

    public Scorer(IStoredResult result)
    {
        var types = result.Data.Modelled;
        _names =
        [
            .. types.Select(type => type.Name),
            .. types.SelectMany(type => type.Indicators ?? []),
            .. result.Data.Constants?.Select(constant => constant.Column) ?? [],
        ];
        _columns = [.. types.Select((type, j) => new Column(j, type.Name, Content.Text) { Type = type })];
        _oneHots = Array.ConvertAll(_columns, column =>
            column.Type.Indicators is { } names
                ? column with
                {
                    Indicators = [.. names.Select(name => Array.IndexOf(_names, name))],
                }
                : null
        );
        _by = result.Options.Input.By;
        _models = result.Answers().ToDictionary(group => group.Group, group => new RowModel(group.Answer, types));
        _cells = new CellRules(result.Options.Reading.Na, Readings.Point, _names);
        _constants = new Constants(result.Data, _names);
        _cells.Add(result.Data.MissingCodes, result.Data.MissingWords, result.Data.Units);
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
            return cell.ValueKind == JsonValueKind.Number ? new Field(cell.GetDouble()) : Field.Of(cell.ToString());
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
        Field FieldOf(string name, int j)
        {
            var isAbsent = row.ValueKind == JsonValueKind.Object && !row.TryGetProperty(name, out _);
            return isAbsent && !(j < _columns.Length && TableSchema.IsNeeded(_columns[j].Type))
                ? new Field("")
                : ToField(Cell(row, number, name));
        }

        var cells = _cells.Apply(new Record(number, [.. _names.Select(FieldOf)]));
        var values = Array.ConvertAll(_columns, column =>
            column.ValueIn(cells) is var value && double.IsNaN(value)
                ? _oneHots[column.Index]?.ValueIn(cells) ?? value
                : value
        );
        bool IsFaulty(Column column) =>
            column.Type.Levels is null
            && !IsNumberOrGap(cells[column.Index])
            && (column.Type.Period is null || double.IsNaN(values[column.Index]));
        if (Array.Find(_columns, IsFaulty) is { } faulty)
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

        var unseen = Array.FindAll(_columns, column =>
            double.IsNaN(values[column.Index]) && NewLevels.IsNew(column, cells)
        );
        return model.Take(values) is { } taken
            ? model.Score(taken, Constants.Judge(_constants.Slip(cells), Known.Nothing)) with
            {
                Warning = unseen is []
                    ? null
                    : $"A level of {Wording.List(unseen.Select(column => column.Name))} is new to the model, and "
                        + "counts as missing.",
            }
            : new ScoredRow
            {
                Reason = $"It has {(model.TakesGaps ? "no value at all" : "a missing value")}, or one beyond ±1e50.",
            };
    }
}

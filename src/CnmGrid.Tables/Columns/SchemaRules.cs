namespace CnmGrid.Tables.Columns;

/// <summary>
/// Settles what each column of a surveyed table is, and which are modelled: first by their cells, and then by their
/// values.
/// </summary>
internal sealed class SchemaRules
{
    /// <summary>
    /// So many columns of text or codes beside the measurements are labels, which the user wants to see recovered.
    /// </summary>
    private const int MostLabels = 2;

    private const string Label =
        "a label, which the report compares with the clusters. --categories all would model it";

    private readonly Table _table;
    private readonly Survey _survey;
    private readonly Column[] _columns;

    private readonly ColumnChoice _choice;
    private readonly KindRules _kinds;
    private readonly InputOptions _options;
    private readonly bool _isTidy;

    /// <summary>The columns that are read as text if they are modelled.</summary>
    private readonly List<Column> _textual = [];

    /// <param name="isTidy">
    /// Whether a rare word among numbers counts as missing, and a slip in a constant as an outlier.
    /// </param>
    public SchemaRules(Table table, Survey survey, InputOptions options, bool isTidy)
    {
        _isTidy = isTidy;
        _table = table;
        _survey = survey;
        _columns = survey.Typed();
        _options = options;
        _choice = new ColumnChoice(table, options);
        _kinds = new KindRules(survey, _choice, options.GuessesKinds);

        Values =
            survey.Rows > 0
                ? new TableValues(table, survey, options, survey.Settle(Numeric(), sparesWords: isTidy))
                : throw new InputException("The file has a header and no rows. It needs one row per observation.");
    }

    /// <summary>Its columns are those that may still be modelled.</summary>
    public TableValues Values { get; }

    public List<Warning> Warnings { get; } = [];

    /// <summary>
    /// Gives each column its kind, and leaves out those that are not worth modelling or add nothing to the others.
    /// </summary>
    public TableSchema Settle(CancellationToken cancellation)
    {
        SetConstantsApart();
        SettleNumbers();
        Warnings.AddRange(TableShape.Doubts(Values.Columns, _survey, _table.Options));
        SettleText();
        KeepTellingColumns();
        if (_options.GuessesKinds && !_choice.AreNamed)
        {
            OneHot.Join(Values.Columns, _table.Names);
            LeaveOutRestatements();
        }

        Limits.CheckSize(_survey.HeldRows, Math.Min(Values.Columns.Count, Limits.Columns));
        var complete = RowsWith(every: true);
        if (!_options.ModelsMissing)
        {
            LeaveOut(Content.Code, each =>
                ColumnRoles.Distinct(each.In(complete), 2) < 2 ? "constant in the complete rows" : null
            );
        }

        LeaveOutCombinations(cancellation);
        var ordered = Values.Columns.OrderBy(each => each.Column.Type.Rank).ToList();
        Values.Columns.Clear();
        Values.Columns.AddRange(ordered);
        ordered.ForEach(each => Record(each.Column));
        Warnings.AddRange(_survey.WordWarnings(ordered.Select(each => each.Column)));
        Warnings.AddRange(QuantityColumns.Warnings(ordered.Select(each => each.Column)));
        return new TableSchema(_columns, ordered.ConvertAll(each => each.Column));
    }

    /// <summary>The rows that have a value in every column of numbers, or else in any column.</summary>
    public int[] RowsWith(bool every)
    {
        if (Values.Columns.Count == 0)
        {
            var hasCategories = _choice.Wanted.Exists(j =>
                _columns[j].Description == ColumnRoles.TwoValues || TextColumns.Guess(_survey.Columns[j]) is not null
            );
            var remedy =
                _survey.Rows < 3
                    ? "Clustering needs at least 3 rows."
                    : "Name columns with --columns, or check the --delimiter and --header-line.";
            remedy += hasCategories && !_options.GuessesKinds ? " --categories all would model the categories." : "";
            throw new InputException(
                string.Join(
                    ' ',
                    [
                        "There is no column of measurements to model.",
                        .. Warning.Messages([.. _table.Notes, .. Warnings]),
                        remedy,
                    ]
                )
            );
        }

        var rows = Values.CompleteIn(every ? Values.Needed : []);
        if (Values.Columns.TrueForAll(each => each.HasGap))
        {
            var gaps = Values.GapsByRow(Values.Columns);
            rows = Array.FindAll(rows, i => gaps[i] < Values.Columns.Count);
        }

        return rows.Length >= 3 || rows.Length == Values.Lines.Length || _options.ModelsMissing
            ? rows
            : throw new InputException(
                $"Clustering needs at least 3 complete rows, and there are {rows.Length}. Values are missing in "
                    + $"{Values.Gaps()}: leave the emptiest out with --exclude, or give --missing model."
            );
    }

    /// <summary>The columns to read as numbers. It notes those to read as text, and leaves out the rest.</summary>
    private List<int> Numeric()
    {
        var sparse = SparseColumns
            .Find(_table, _survey, _options.GuessesKinds)
            .Where(column => !_choice.Insists(column.Key))
            .ToDictionary();
        foreach (var (j, description) in sparse)
        {
            _columns[j] = _columns[j] with { Content = Content.Text, Description = description };
        }

        _textual.AddRange(
            from j in _choice.Wanted.Except(sparse.Keys)
            let type = _kinds.OfCells(_columns[j])
            where type is not null
            select _columns[j] with
            {
                Type = type,
            }
        );
        List<int> wanted = [.. _choice.Wanted.Except(_textual.Select(column => column.Index))];
        if (
            wanted.Where(_choice.Insists).Select(j => _columns[j]).FirstOrDefault(column => !column.IsNumeric) is
            { } unfit
        )
        {
            var remedy = _choice.Told.ContainsKey(unfit.Index)
                ? "Give it another kind in --types."
                : "Take it out of --columns, or give --categories all.";
            throw new InputException(
                $"Column {Wording.Quote(unfit.Name)} is {unfit.Description}, and only numbers can be modelled. {remedy}"
            );
        }

        foreach (var j in wanted.Where(j => _survey.Columns[j].IsMostlyLimits && !_choice.Insists(j)))
        {
            var example = Wording.Quote(_survey.Columns[j].FirstLimit!);
            _columns[j] = _columns[j] with
            {
                Content = Content.Code,
                Description = $"mostly detection limits such as {example}, and not measured values",
            };
        }

        WarnOfLeftOut(wanted.Select(j => _columns[j]).Where(column => !column.IsBlank));
        var numeric = wanted.FindAll(j => _columns[j].Content == Content.Measurement);
        Warnings.AddRange(
            from j in numeric
            let column = _survey.Columns[j]
            where column.Limits > 0
            select new Warning(
                "detection-limits",
                $"Column {Wording.Quote(column.Name)} has {Wording.Count(column.Limits, "detection limit")} such as "
                    + $"{Wording.Quote(column.FirstLimit!)}. "
                    + "Each is read as the limit itself; --na would make it missing."
            )
        );
        return numeric;
    }

    private void SetConstantsApart()
    {
        if (!_isTidy || !_options.GuessesKinds || _options.By is not null)
        {
            return;
        }

        var found = ConstantColumns.Find(Values.Columns.Where(each => !_choice.Insists(each.Column.Index)));
        Drop([
            .. from each in Values.Columns
            where found.ContainsKey(each.Column.Index)
            let constant = found[each.Column.Index]
            select each.Column with
            {
                Content = Content.Code,
                Description =
                    ColumnRoles.Constant
                    + (constant.Slips > 0 ? $" but for {Wording.Count(constant.Slips, "row")}" : ""),
                Constant = constant.Value,
            },
        ]);
    }

    private void SettleNumbers()
    {
        var roles = new Dictionary<int, string?>();
        var copies = new Lazy<double>(Values.MeanCopies);
        for (var k = 0; k < Values.Columns.Count; k++)
        {
            var (column, values) = Values.Columns[k];
            var role = _table.Roles.GetValueOrDefault(column.Index)
                ?? ColumnRoles.Of(
                    _survey.Columns[column.Index],
                    values,
                    isIndex: (column.Index == 0 && _table.Unnamed[0])
                        || (_survey.IsSampled && ColumnRoles.OnlyRises(values)),
                    isDuration: column.Unit == Units.Seconds
                );
            var typed = _kinds.OfNumbers(Values.Columns[k], role, copies);
            Values.Columns[k] = typed ?? Values.Columns[k];
            roles[column.Index] = typed is null ? role : null;
        }

        LeaveOut(Content.Code, each => roles[each.Column.Index]);
    }

    /// <summary>Text takes another read of the file, which plain labels are spared.</summary>
    private void SettleText()
    {
        var mustRead = _textual.Exists(column =>
            column.IsNumeric || _choice.Insists(column.Index) || column.Type.Period is not null
        );
        if (!mustRead && AreLabels([.. Values.Columns.Select(each => each.Column), .. _textual]))
        {
            Drop(_textual.ConvertAll(column => column with { Description = Label }));
            LeaveOut(Content.Code, each => IsLabel(each.Column) ? Label : null);
            return;
        }

        var typed = _textual.Zip(TextColumns.Read(_survey, _textual), _kinds.OfText).ToList();
        Drop([
            .. _textual
                .Where((_, k) => typed[k] is null)
                .Select(column => _columns[column.Index] with { Description = column.Description ?? "text" }),
        ]);
        Values.Columns.AddRange(
            typed.OfType<ColumnValues>().Select(each => each with { Column = each.Column with { Description = null } })
        );
        var places = _choice.Wanted.Index().ToDictionary(place => place.Item, place => place.Index);
        Values.Columns.Sort((a, b) => places[a.Column.Index] - places[b.Column.Index]);
    }

    private void KeepTellingColumns()
    {
        var (keep, count) = (_options.KeepColumns, Values.Columns.Count);
        if (keep == 0 || _choice.AreNamed || count <= Math.Clamp(_survey.HeldRows, keep, 2 * keep))
        {
            return;
        }

        var kept = TellingColumns
            .Pick(Values.Columns.ConvertAll(each => each.Values), keep)
            .Select(k => Values.Columns[k].Column.Index)
            .ToHashSet();
        var reason = $"not among the {keep} columns that say most of the clusters. --keep-columns sets how many";
        LeaveOut(Content.Measurement, each => kept.Contains(each.Column.Index) ? null : reason);
    }

    private static bool IsLabel(Column column) =>
        column.Type.Kind == ColumnKind.Category || column.Type.Levels is not null;

    private bool AreLabels(List<Column> columns)
    {
        var labels = columns.Count(IsLabel);
        return _options.Categories == "auto" && labels <= Math.Min(MostLabels, columns.Count - labels);
    }

    /// <summary>Of two columns that tell each other, the later goes. Labels are counted once that is done.</summary>
    private void LeaveOutRestatements()
    {
        var restatements = new Restatements();
        LeaveOutInTurn(each => IsLabel(each.Column) ? restatements.Of(each, Values.Columns) : null);
        if (AreLabels(Values.Columns.ConvertAll(each => each.Column)))
        {
            LeaveOut(Content.Code, each => IsLabel(each.Column) ? Label : null);
        }

        var categories = Values.Columns.FindAll(each => IsLabel(each.Column));
        LeaveOutInTurn(each =>
            IsLabel(each.Column) || categories.Count == 0 ? null : restatements.Of(each, categories)
        );
    }

    private void LeaveOutCombinations(CancellationToken cancellation)
    {
        var columns = Values.Columns.FindAll(each => each.IsNumeric);
        LeaveOutSums(columns, Values.CompleteIn(columns), cancellation);
        if (_options.GuessesKinds)
        {
            LeaveOutInTurn(each =>
                each.IsNumeric ? Formulas.Of(each, Values.Columns.FindAll(other => other.IsNumeric)) : null
            );
            Warnings.AddRange(new Restatements().OfTraits(Values.Columns) is { } traits ? [traits] : []);
        }
    }

    private void LeaveOutSums(List<ColumnValues> columns, int[] rows, CancellationToken cancellation)
    {
        Limits.CheckSize(rows.Length, columns.Count > Limits.Columns + 10 ? columns.Count : 1);
        if (
            columns.Count == 0
            || (_options.ModelsMissing && rows.Length < _survey.HeldRows && rows.Length < 3 * columns.Count)
        )
        {
            return;
        }

        var found = Combinations
            .Find(columns.ConvertAll(each => each.In(rows)), cancellation)
            .ToDictionary(
                sum => columns[sum.Column].Column.Name,
                sum => $"an exact combination of {Wording.List(sum.Sources.Select(k => columns[k].Column.Name))}"
            );
        if (_choice.AreNamed)
        {
            Warnings.AddRange(
                found.Select(sum => new Warning(
                    "collinear-columns",
                    $"Column {Wording.Quote(sum.Key)} is {sum.Value}, so only diagonal structures can be trusted."
                ))
            );
        }
        else
        {
            LeaveOut(Content.Measurement, each => found.GetValueOrDefault(each.Column.Name));
        }
    }

    /// <summary>A column that the user insists on stays.</summary>
    /// <param name="content">What a column of numbers then counts as.</param>
    /// <param name="describe">Says what a column is if it is to be left out, and otherwise gives null.</param>
    private void LeaveOut(Content content, Func<ColumnValues, string?> describe) =>
        Drop([
            .. from each in Values.Columns
            let description = _choice.Insists(each.Column.Index) ? null : describe(each)
            where description is not null
            select each.Column with
            {
                Content = each.Column.IsNumeric ? content : each.Column.Content,
                Description = description,
            },
        ]);

    /// <summary>From the last column to the first, so that each is judged only by those that are left.</summary>
    private void LeaveOutInTurn(Func<ColumnValues, string?> describe)
    {
        var leaving = new List<Column>();
        for (var k = Values.Columns.Count - 1; k >= 0; k--)
        {
            if (!_choice.Insists(Values.Columns[k].Column.Index) && describe(Values.Columns[k]) is { } description)
            {
                leaving.Insert(0, Values.Columns[k].Column with { Description = description });
                Values.Columns.RemoveAt(k);
            }
        }

        Drop(leaving);
    }

    private void Drop(List<Column> leaving)
    {
        WarnOfLeftOut(leaving);
        leaving.ForEach(Record);
        var indices = leaving.Select(column => column.Index).ToHashSet();
        Values.Columns.RemoveAll(each => indices.Contains(each.Column.Index));
    }

    /// <summary>The columns of a one-hot category keep their own names.</summary>
    private void Record(Column column)
    {
        foreach (var j in column.Indicators ?? [column.Index])
        {
            _columns[j] = column.Indicators is null
                ? column
                : _columns[j] with
                {
                    Type = column.Type,
                    Description = column.Description,
                };
        }
    }

    private void WarnOfLeftOut(IEnumerable<Column> columns) =>
        Warnings.AddRange(
            columns
                .Where(column => column.Description is not null)
                .GroupBy(column => column.Description, column => column.Name)
                .Select(group => new Warning("columns-left-out", $"Left out {Wording.List(group, 30)}: {group.Key}."))
        );
}

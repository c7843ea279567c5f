using CnmGrid.Mixtures.Outliers;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>Scores new rows, and counts them for the warnings and the test of drift.</summary>
internal sealed class PredictPass : IPass
{
    private readonly Func<Order> _order;
    private readonly RowsFormat _format;
    private readonly RowsFile _file;
    private readonly Func<(NewLevels, RowNotes, DriftTally?)> _newTallies;
    private readonly NewLevels _levels;
    private readonly RowNotes _notes;
    private readonly ScoreCounts _counts = new();
    private readonly DriftTally? _drift;

    /// <param name="request">For its format, and its rule for incomplete rows.</param>
    /// <param name="rows">In the whole table.</param>
    public PredictPass(
        Table table,
        TableSchema schema,
        IStoredResult saved,
        Baseline? baseline,
        SearchRequest request,
        int rows
    )
    {
        var result = saved.Scoring(request["missing"] as string);
        var single = result as ResultDocument;
        IRowAnswers answers = single is null ? new GroupAnswers(result, table) : new ModelAnswers(single, schema);
        Table = table;
        _format = request.Output.RowsFormat;
        _file = new RowsFile(table, schema, result, answers)
        {
            IsFar = single is null || CanFlag(single) ? null : FarTest(single, rows),
        };
        _newTallies = () => (new(schema), new(single), baseline is null ? null : new(result, baseline, schema));
        (_levels, _notes, _drift) = _newTallies();
        _order = () => new Order(schema, ResultJson.Bytes(saved), baseline, request.ToJson(), rows);
    }

    private PredictPass(PredictPass other)
    {
        (Table, _order, _format, _file, _newTallies) = (
            other.Table,
            other._order,
            other._format,
            other._file,
            other._newTallies
        );
        (_levels, _notes, _drift) = _newTallies();
    }

    public Table Table { get; }

    /// <summary>Goes along with it, where its schema is only a guess.</summary>
    public SurveyPass? Survey { get; init; }

    public IReadOnlyList<ITally> Tallies =>
        [.. new ITally?[] { _levels, _notes, _counts, _drift, Survey }.OfType<ITally>()];

    public IEnumerable<int> Read(Shard shard, Func<Stream> output) =>
        _file.Write(output(), _format, [.. Tallies.OfType<IRowWatcher>()], shard, Survey);

    public PassOrder ToOrder() => _order() with { Surveys = Survey is not null };

    public IPass Fresh() => new PredictPass(this) { Survey = Survey is null ? null : new SurveyPass(Table) };

    /// <inheritdoc cref="RowsFile.WritesAs"/>
    public bool WritesAs(PredictPass other) => _file.WritesAs(other._file);

    /// <param name="notes">What was found before the rows were scored.</param>
    public Predicted Finish(IEnumerable<Warning> notes) =>
        new([.. notes, .. _levels.Warnings, .. _notes.Warnings], _drift?.Finish(_notes.Unscored), _counts);

    private static bool CanFlag(ResultDocument result) =>
        result.ClusterSet.OutlierModel?.Test is not null
        || result.Best.Noise is not null
        || result.Best.Components.Any(c => (c.Alpha ?? c.OutlierDistance) is not null);

    /// <summary>
    /// Tells the rows that the calibrated flag would mark, at its usual rate for a file of this length.
    /// </summary>
    private static Func<double[], bool> FarTest(ResultDocument result, int rows)
    {
        var mixture = result.ToMixture();
        var fitted = result.Data.TotalWeight ?? result.Data.Rows;
        var thresholds = mixture.Components.Select(component =>
            Threshold.Of(result.Best.Cell, Math.Max(mixture.Columns, 1), component.Weight * fitted, fitted)
        );
        var test = new OutlierTest(new SearchOptions().OutlierRate / Math.Max(rows, 1), [.. thresholds]);
        return values =>
        {
            var fits = new ComponentFit[mixture.Components.Count];
            mixture.Assign(values, Known.Nothing, fits);
            return test.Excess(mixture, fits, values) > 1;
        };
    }

    internal sealed record Order(TableSchema Schema, byte[] Result, Baseline? Baseline, string Request, int Rows)
        : PassOrder
    {
        public bool Surveys { get; init; }

        public override IPass On(Table table) =>
            new PredictPass(
                table,
                Schema,
                ResultJson.Read(new MemoryStream(Result), ResultDocument.FileName),
                Baseline,
                SearchRequest.FromJson(Request),
                Rows
            )
            {
                Survey = Surveys ? new SurveyPass(table) : null,
            };
    }
}

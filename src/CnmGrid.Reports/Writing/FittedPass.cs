using CnmGrid.Reports.Pages;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Writing;

/// <summary>Scores the rows that were searched, and picks and counts them for the report.</summary>
internal sealed class FittedPass : IPass
{
    private readonly TableSchema _schema;
    private readonly ResultDocument _result;

    /// <param name="fitted">Null where only a sample was fitted.</param>
    public FittedPass(Table table, TableSchema schema, ResultDocument result, FittedRows? fitted)
    {
        (Table, _schema, _result) = (table, schema, result);
        File = new RowsFile(table, schema, result, new ModelAnswers(result, schema, fitted));
        Picks = new RowPicks(result);
        Counts = new RowTallies(result, File.Carried.Others);
        Recount = fitted is null || result.Data.Constants is not null ? new Recount(result) : null;
    }

    public Table Table { get; }

    public RowsFile File { get; }

    public RowPicks Picks { get; }

    public RowTallies Counts { get; }

    public Recount? Recount { get; }

    public IReadOnlyList<ITally> Tallies => Recount is null ? [Picks, Counts] : [Picks, Counts, Recount];

    public IRowWatcher[] Watchers => [.. Tallies.Cast<IRowWatcher>()];

    public IEnumerable<int> Read(Shard shard, Func<Stream> output) =>
        File.Write(output(), _result.Options.Output.RowsFormat, Watchers, shard);

    public PassOrder ToOrder() => new Order(_schema, ResultJson.Bytes(_result));

    internal sealed record Order(TableSchema Schema, byte[] Result) : PassOrder
    {
        public override IPass On(Table table) =>
            new FittedPass(
                table,
                Schema,
                (ResultDocument)ResultJson.Read(new MemoryStream(Result), ResultDocument.FileName),
                fitted: null
            );
    }
}

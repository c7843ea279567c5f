using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Layouts;

namespace CnmGrid.Reports.Rows;

/// <summary>A first read of new rows, which finds their faults before any is scored.</summary>
internal sealed class SurveyPass(Table table)
    : Tally<(ColumnSurvey[] Columns, OddLines Odd, List<long> Rows)>((Survey.ColumnsOf(table, []), new(), [])),
        IPass
{
    public Table Table => table;

    public IReadOnlyList<ITally> Tallies => [this];

    public IEnumerable<Warning> Notes => table.NotesWith(Seen.Odd);

    public Survey ToSurvey() => new(table, Seen.Columns, Seen.Rows.Sum());

    /// <summary>The shards that were read, each with the rows before it.</summary>
    public List<Shard> Numbered(IEnumerable<Shard> shards)
    {
        var passed = 0L;
        return [.. shards.Zip(Seen.Rows, (shard, rows) => shard with { RowsBefore = (passed += rows) - rows })];
    }

    public IEnumerable<int> Read(Shard shard, Func<Stream> output)
    {
        Seen.Rows.Add(0);
        var batches = table.Rows(shard, Seen.Odd).Chunk(table.BatchRows);
        foreach (var (rows, columns) in Cores.InOrder(batches, batch => (batch.Length, Survey.ColumnsOf(table, batch))))
        {
            AddColumns(columns);
            Seen.Rows[^1] += rows;
            Limits.CheckTable(Seen.Rows[^1]);
            yield return rows;
        }
    }

    public PassOrder ToOrder() => new Order();

    protected override void Add((ColumnSurvey[] Columns, OddLines Odd, List<long> Rows) later)
    {
        AddColumns(later.Columns);
        Seen.Odd.Add(later.Odd);
        Seen.Rows.AddRange(later.Rows);
    }

    private void AddColumns(ColumnSurvey[] later)
    {
        for (var j = 0; j < later.Length; j++)
        {
            Seen.Columns[j].Add(later[j]);
        }
    }

    internal sealed record Order : PassOrder
    {
        public override IPass On(Table table) => new SurveyPass(table);
    }
}

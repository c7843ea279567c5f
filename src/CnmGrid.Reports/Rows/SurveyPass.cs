using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Layouts;

namespace CnmGrid.Reports.Rows;

/// <summary>Finds the faults of new rows, and how to read them. It is a read of its own, or goes along with their scoring.</summary>
internal sealed class SurveyPass(Table table)
    : Tally<(ColumnSurvey[] Columns, OddLines Odd, List<long> Rows)>((ColumnSurvey.For(table), new(), [])),
        IPass
{
    public Table Table => table;

    public IReadOnlyList<ITally> Tallies => [this];

    public IEnumerable<Warning> Notes => table.NotesWith(Seen.Odd);

    /// <summary>How many each shard that was read has.</summary>
    public IReadOnlyList<long> Rows => Seen.Rows;

    public Survey ToSurvey() => new(table, Seen.Columns, Rows.Sum());

    public IEnumerable<int> Read(Shard shard, Func<Stream> output)
    {
        var batches = table.Rows(shard, BeginShard()).Chunk(table.BatchRows);
        foreach (var batch in Cores.InOrder(batches, rows => new SurveyedBatch(table, rows, kept: [])))
        {
            Add(batch);
            yield return batch.Lines.Length;
        }
    }

    /// <summary>Gives what is to be told of the shard's odd lines.</summary>
    public OddLines BeginShard()
    {
        Seen.Rows.Add(0);
        return Seen.Odd;
    }

    public void Add(SurveyedBatch batch)
    {
        ColumnSurvey.Add(Seen.Columns, batch.Columns);
        Seen.Rows[^1] += batch.Lines.Length;
        Limits.CheckTable(Seen.Rows[^1]);
    }

    public PassOrder ToOrder() => new Order();

    protected override void Add((ColumnSurvey[] Columns, OddLines Odd, List<long> Rows) later)
    {
        ColumnSurvey.Add(Seen.Columns, later.Columns);
        Seen.Odd.Add(later.Odd);
        Seen.Rows.AddRange(later.Rows);
    }

    internal sealed record Order : PassOrder
    {
        public override IPass On(Table table) => new SurveyPass(table);
    }
}

using CnmGrid.Mixtures.Work;

namespace CnmGrid.Reports.Jobs;

/// <summary>A job that has its answer already. All its work is the passes that write its rows.</summary>
/// <param name="recipe">Names its data set and its answer.</param>
internal sealed class PredictionJob(string recipe) : Job(new SearchOptions()), IJobResult
{
    /// <summary>A shard holds a few batches of rows and a chunk of its file.</summary>
    private const long ShardBytes = 8 << 20;

    public override string DataHash => recipe;

    public override int Rows => 0;

    public override int Columns => 0;

    public override long Fits => 0;

    public override IEnumerable<Cell> Cells => [];

    public override Task<IJobResult> RunAsync(Rounds rounds) => Task.FromResult<IJobResult>(this);

    public override Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation) =>
        throw new ArgumentException("A prediction fits nothing.", nameof(item));

    public override long Bytes(IWorkItem item) => ShardBytes;

    public override int RowsOf(IWorkItem item) => 0;
}

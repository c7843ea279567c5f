namespace CnmGrid.Mixtures.Searching;

/// <summary>The rows and the tolerance of some rounds of fits.</summary>
/// <param name="StartRows">The size of the sample on which starts are drawn.</param>
/// <param name="Progress">How far the progress bar is filled by its end.</param>
internal sealed record Stage(
    int Rows,
    int StartRows,
    double Tolerance,
    double Progress,
    Purpose Purpose = Purpose.Choosing
);

/// <summary>What a stage is for.</summary>
internal enum Purpose
{
    /// <summary>To narrow the grid down, before a larger sample.</summary>
    Screening,
    Choosing,

    /// <summary>To take the chosen models on to all rows.</summary>
    Refitting,
}

/// <summary>
/// The policy for long tables: the samples that a grid is searched on, before its fits go on to all rows.
/// </summary>
internal sealed class Sampling(WorkingData data, SearchOptions options)
{
    /// <summary>A fit on the sample is only a start for one on all rows, so it need not be polished.</summary>
    private const double SampleTolerance = 0.02;

    /// <summary>
    /// For the cells of a large data set that cannot win. It keeps their iterations from growing with the rows.
    /// </summary>
    private const double ToleranceByRow = 2e-6;

    /// <summary>
    /// The sample grows with p + 1 between these bounds. Below, a small cluster needs the rows anyway; above, cost
    /// forbids.
    /// </summary>
    private const int LeastSampleColumns = 5;

    private const int MostSampleColumns = 125;

    /// <summary>On a long table, the last digits of the log-likelihood take many passes and move no row.</summary>
    private const double FinalToleranceByRow = 2e-8;

    /// <summary>Each sample is this many times the one before.</summary>
    private const int SampleGrowth = 8;

    /// <summary>The second sample has at least this many rows, of which a cluster of 0.2% has 80.</summary>
    private const int LeastSecondSample = 40_000;

    /// <summary>
    /// Cells differ by far more than this log-likelihood, so only the contenders get a finer tolerance.
    /// </summary>
    public const double RacingTolerance = 0.05;

    private bool Prunes => options.Prunes(data.Source);

    /// <summary>For the cells that could win.</summary>
    public double FinalTolerance => Math.Max(options.Tolerance, Prunes ? FinalToleranceByRow * data.Rows : 0);

    /// <summary>The sample that stands for a long table in a pilot search; 0 for a short one.</summary>
    public int PilotRows => data.Source.Partition is null && WeightedRows() is var rows && rows < data.Rows ? rows : 0;

    /// <summary>Enough rows for a cluster of 1% to have a few times those that its covariance needs.</summary>
    private int PlainRows =>
        Math.Max(
            Budget.Of(options.Effort).SampleRows * Math.Clamp(data.Columns + 1, LeastSampleColumns, MostSampleColumns),
            4 * options.Range[^1] * (data.Columns + 1)
        );

    /// <summary>The last has all the rows.</summary>
    public List<Stage> Stages() => Prunes ? Growing() : OneSample();

    private List<Stage> OneSample()
    {
        var rows = data.Source is { Partition: null, Supervision: null, Weights: null } ? OrAll(PlainRows) : data.Rows;
        if (rows == data.Rows)
        {
            return [new Stage(rows, rows, options.Tolerance, Progress: 0.98)];
        }

        var progress = Math.Clamp(25.0 * rows / data.Rows, 0.1, 0.7);
        return
        [
            new Stage(rows, rows, Math.Max(options.Tolerance, SampleTolerance), progress),
            new Stage(data.Rows, rows, CoarseTolerance(data.Rows), Progress: 0.96, Purpose.Refitting),
        ];
    }

    /// <summary>
    /// The model is chosen on two samples. Further rows would only add components that refine the same clusters.
    /// </summary>
    private List<Stage> Growing()
    {
        var first = WeightedRows();
        var second = OrAll(Math.Max(SampleGrowth * (long)first, LeastSecondSample));
        Stage On(int rows, double progress, Purpose purpose) =>
            new(rows, rows, Math.Max(RacingTolerance, CoarseTolerance(rows)), progress, purpose);
        List<Stage> stages = first < second ? [On(first, 0.4, Purpose.Screening)] : [];
        stages.Add(On(second, 0.8, Purpose.Choosing));
        return second < data.Rows ? [.. stages, On(data.Rows, 0.95, Purpose.Refitting)] : stages;
    }

    private int WeightedRows() => OrAll(data.Source.SampleSize(PlainRows));

    /// <summary>A sample is worth taking only if it is under half the rows.</summary>
    private int OrAll(long rows) => data.Rows > 2 * rows ? (int)rows : data.Rows;

    private double CoarseTolerance(int rows) => Math.Max(options.Tolerance, ToleranceByRow * rows);
}

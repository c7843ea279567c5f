namespace CnmGrid.Mixtures.Work;

/// <summary>What a job came to.</summary>
internal interface IJobResult
{
    /// <summary>For logs and traces: the model that it chose, if it chooses one.</summary>
    CellResult? Winner => null;

    /// <summary>For traces: how each cell fared, if it compares them.</summary>
    IReadOnlyList<CellResult> Cells => [];

    /// <summary>Beyond those of its input.</summary>
    IReadOnlyList<Warning> Warnings => [];
}

/// <summary>
/// A plan over work items, and the means to compute them. The grains run any job without knowing its kind.
/// </summary>
/// <remarks>
/// A plan looks only at complete rounds, never at the clock or the order of arrival. Replaying it over stored results
/// therefore retraces it exactly, which is all that resuming needs.
/// </remarks>
internal abstract class Job(SearchOptions options)
{
    public SearchOptions Options => options;

    public SearchOptions Settings { get; } = options.Settings;

    /// <summary>Names all that its items depend on, beside themselves and the <see cref="Settings"/>.</summary>
    public abstract string DataHash { get; }

    public abstract int Rows { get; }

    public abstract int Columns { get; }

    /// <summary>The measure of its size for quotas.</summary>
    public abstract long Fits { get; }

    /// <summary>The cells that it may fit.</summary>
    public virtual IEnumerable<Cell> Cells => options.Cells;

    /// <summary>Runs the plan.</summary>
    /// <exception cref="NoModelException">The work gave no answer.</exception>
    public abstract Task<IJobResult> RunAsync(Rounds rounds);

    /// <summary>Gives the function that advances one of its items.</summary>
    public abstract Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation);

    /// <summary>Roughly the most memory that an item holds at once, beside the data.</summary>
    public virtual long Bytes(IWorkItem item) => EcmState.Bytes(((IModelItem)item).Cell, Columns);

    /// <summary>For a trace: the rows that an item fits.</summary>
    public abstract int RowsOf(IWorkItem item);

    /// <summary>For a trace: a result's log-likelihood in the data's own units, if it has one.</summary>
    public virtual double? LogLikelihoodOf(IWorkItem item, WorkResult result) => null;

    /// <summary>
    /// For those who watch: roughly the criterion that a result gives its cell, before its round is over.
    /// </summary>
    public virtual (Cell Cell, double Score)? GlimpseOf(IWorkItem item, WorkResult result) => null;
}

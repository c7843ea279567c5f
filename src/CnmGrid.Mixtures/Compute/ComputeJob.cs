namespace CnmGrid.Mixtures.Compute;

/// <summary>Work for a <see cref="ComputePool"/>, done in one slice or many.</summary>
internal abstract class ComputeJob
{
    /// <summary>Does some of the work, and must not throw. True once there is no more.</summary>
    public abstract bool RunSlice();
}

/// <summary>Decides which job runs next. The pool calls it under its own lock.</summary>
internal interface IJobQueue
{
    int Waiting { get; }

    void Add(ComputeJob job);

    /// <summary>The job to run a slice of, or null if none can run now.</summary>
    ComputeJob? Take();

    /// <summary>Takes back a job after its slice.</summary>
    void Return(ComputeJob job, bool finished);
}

/// <summary>Work in numbered chunks that may run in any order, on any thread.</summary>
internal interface IChunkWork
{
    void RunChunk(int chunk);
}

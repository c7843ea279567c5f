namespace CnmGrid.Mixtures.Work;

/// <summary>One piece of a job's work. With the job's data and settings, it fixes its result to the last bit.</summary>
internal interface IWorkItem
{
    /// <summary>If an item keeps crashing, those with an equal kin are given up too.</summary>
    object Kin { get; }

    /// <summary>The parameters that it starts from, if any. Many items of a round share one.</summary>
    Estimate? Parent { get; }

    /// <summary>Tells it from the other items of its cell in a trace, as in "seeded 3".</summary>
    string Title { get; }
}

/// <summary>A work item, with the type of its result.</summary>
internal interface IWorkItem<TResult> : IWorkItem
    where TResult : WorkResult;

/// <summary>A work item that fits one model. Its kin are the other items of that cell.</summary>
internal interface IModelItem : IWorkItem
{
    Cell Cell { get; }

    object IWorkItem.Kin => Cell;
}

/// <summary>What a work item came to.</summary>
internal abstract record WorkResult(Outcome Outcome, int Iterations);

/// <summary>A result whose bytes only its job can read: a group's answer, or what a pass learnt of a shard.</summary>
internal sealed record SavedResult(byte[] Saved) : WorkResult(Outcome.Converged, Iterations: 0);

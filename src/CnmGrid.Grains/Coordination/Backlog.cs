namespace CnmGrid.Grains.Coordination;

/// <summary>An item of the round in hand that has no result yet.</summary>
internal sealed class PendingFit(int index, IWorkItem item, UInt128 key, FitOrder order)
{
    public int Index => index;

    public IWorkItem Item => item;

    public object Kin { get; } = item.Kin;

    public UInt128 Key => key;

    public FitOrder Order { get; set; } = order;

    /// <summary>
    /// How often a silo has given it back. A lost call keeps its key, since the fit may still be running.
    /// </summary>
    public int Refusals { get; set; }

    public Window.Lane? Lane { get; set; }
}

/// <summary>The fits that wait for a silo, in the order that they are to be sent.</summary>
/// <remarks>
/// A fit that has gone down twice may be what kills the silos, and then so may the other starts of its cell. Those are
/// held back until it has a result, so that its last tries cost one silo each, and no other fit begins its own count.
/// </remarks>
internal sealed class Backlog(IEnumerable<PendingFit> fits)
{
    private readonly LinkedList<PendingFit> _waiting = new(fits);
    private readonly Dictionary<object, (PendingFit Accused, Stack<PendingFit> Held)> _trials = [];

    public int Count => _waiting.Count + _trials.Values.Sum(trial => trial.Held.Count);

    /// <summary>The first fit that may be sent, or null.</summary>
    public PendingFit? Peek()
    {
        while (_waiting.First?.Value is { } fit && _trials.TryGetValue(fit.Kin, out var trial) && trial.Accused != fit)
        {
            _waiting.RemoveFirst();
            trial.Held.Push(fit);
        }

        return _waiting.First?.Value;
    }

    public void Dequeue() => _waiting.RemoveFirst();

    public void PutBack(PendingFit fit) => _waiting.AddFirst(fit);

    /// <summary>Holds back the rest of the fit's cell, unless it is held for another already.</summary>
    public void Accuse(PendingFit fit)
    {
        fit.Order = fit.Order with { Suspect = true };
        _trials.TryAdd(fit.Kin, (fit, []));
    }

    /// <summary>Frees the fits that were held for this one, which now has a result.</summary>
    public void Settle(PendingFit fit)
    {
        if (_trials.TryGetValue(fit.Kin, out var trial) && trial.Accused == fit)
        {
            _trials.Remove(fit.Kin);
            while (trial.Held.TryPop(out var held))
            {
                PutBack(held);
            }
        }
    }
}

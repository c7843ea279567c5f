using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Grains.Resources;

/// <summary>Whose work a job is.</summary>
internal readonly record struct Owner(SearchKey Search, double Weight);

/// <summary>A job that the <see cref="FairQueue"/> can charge and admit.</summary>
/// <param name="bytes">The memory that it holds from its first slice to its last.</param>
internal abstract class OwnedJob(Owner owner, long bytes) : ComputeJob
{
    public Owner Owner => owner;

    public long Bytes => bytes;

    /// <summary>Set by the job: how long its last slice took.</summary>
    public TimeSpan LastSlice { get; protected set; }

    /// <summary>Kept by the queue.</summary>
    public bool Admitted { get; set; }

    /// <summary>A cancelled job needs no memory to end.</summary>
    public abstract bool IsCancelled { get; }
}

/// <summary>
/// Shares compute threads between tenants by weight, and evenly between a tenant's searches, within a budget of memory.
/// </summary>
/// <remarks>
/// The next slice goes to whoever has had the least time for its weight. One that was idle rejoins level with the
/// others, so it neither keeps a claim on the past nor waits for it. Every search spreads over all silos, so these
/// shares add up cluster-wide.
/// </remarks>
internal sealed class FairQueue(long budget) : IJobQueue
{
    private readonly Share _tenants = new();
    private long _held;

    public int Waiting { get; private set; }

    public int Running { get; private set; }

    public void Add(ComputeJob job)
    {
        var owned = (OwnedJob)job;
        var tenant = _tenants.Join(owned.Owner.Search.Tenant);
        tenant.Join(owned.Owner.Search.Id).Jobs.AddLast(owned);
        tenant.Weight = owned.Owner.Weight;
        Waiting++;
    }

    public ComputeJob? Take()
    {
        // When the next job does not fit, only those that hold memory already go on, until it does. One over the whole
        // budget runs alone.
        var search = _tenants.Next(admittedOnly: false);
        if (
            search?.Jobs.First!.Value is { Admitted: false, IsCancelled: false } next
            && _held > 0
            && _held + next.Bytes > budget
        )
        {
            search = _tenants.Next(admittedOnly: true);
        }

        if (search?.Jobs.First!.Value is not { } job)
        {
            return null;
        }

        search.Jobs.RemoveFirst();
        _held += job.Admitted ? 0 : job.Bytes;
        job.Admitted = true;
        Waiting--;
        Running++;
        return job;
    }

    public void Return(ComputeJob job, bool finished)
    {
        var owned = (OwnedJob)job;
        var tenant = _tenants.Members[owned.Owner.Search.Tenant];
        var search = tenant.Members[owned.Owner.Search.Id];
        tenant.Served += owned.LastSlice.TotalSeconds / tenant.Weight;
        search.Served += owned.LastSlice.TotalSeconds;
        Running--;
        if (finished)
        {
            _held -= owned.Bytes;
            tenant.Leave(owned.Owner.Search.Id);
            _tenants.Leave(owned.Owner.Search.Tenant);
        }
        else
        {
            // To the front, so that a search finishes the fits it has begun before it begins more.
            search.Jobs.AddFirst(owned);
            Waiting++;
        }
    }

    /// <summary>The root, a tenant or a search.</summary>
    private sealed class Share
    {
        /// <summary>In seconds. It bridges the gaps between a search's rounds.</summary>
        private const double MostCredit = 0.1;

        private int _unfinished;

        public Dictionary<string, Share> Members { get; } = [];

        public LinkedList<OwnedJob> Jobs { get; } = [];

        public double Weight { get; set; } = 1;

        public double Served { get; set; }

        public Share Join(string name)
        {
            // The level is set by those who want more than they get. One who had little to run is owed no more than a
            // moment.
            var isNew = !Members.TryGetValue(name, out var member);
            if (member?.Next(admittedOnly: false) is null)
            {
                var level = Members
                    .Values.Where(other => other.Next(admittedOnly: false) is not null)
                    .Min(other => (double?)other.Served)
                    ?? Members.Values.Max(other => (double?)other.Served)
                    ?? 0;
                Members[name] = member ??= new Share();
                member.Served = isNew ? level : Math.Max(member.Served, level - MostCredit);
            }

            member._unfinished++;
            return member;
        }

        public void Leave(string name)
        {
            if (--Members[name]._unfinished == 0)
            {
                Members.Remove(name);
            }
        }

        /// <summary>The search whose turn it is, among those with a job to give.</summary>
        public Share? Next(bool admittedOnly)
        {
            var next = Jobs.First is { } first && (first.Value.Admitted || !admittedOnly) ? this : null;
            var least = double.MaxValue;
            foreach (var member in Members.Values)
            {
                if (member.Served < least && member.Next(admittedOnly) is { } search)
                {
                    next = search;
                    least = member.Served;
                }
            }

            return next;
        }
    }
}

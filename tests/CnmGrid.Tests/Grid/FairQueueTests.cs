using CnmGrid.Contracts;
using CnmGrid.Grains.Resources;

namespace CnmGrid.Tests.Grid;

/// <summary>The queue alone, with slices of made-up length, so that no clock is involved.</summary>
public class FairQueueTests
{
    private readonly FairQueue _queue = new(budget: 100);

    [Fact]
    public void Busy_tenants_share_by_weight_however_many_searches_and_fits_each_has()
    {
        Add("heavy", "s", weight: 2);
        Enumerable.Range(0, 500).ToList().ForEach(i => Add("many", $"s{i % 5}"));
        var turns = Run(300);
        Assert.InRange(turns.Count(turn => turn.Tenant == "heavy"), 199, 201);
        Assert.All(turns.Where(turn => turn.Tenant == "many").CountBy(turn => turn.Id), search =>
            Assert.InRange(search.Value, 19, 21)
        );
    }

    [Fact]
    public void A_newcomer_neither_waits_for_the_past_nor_is_owed_it()
    {
        Add("old", "s");
        Assert.Equal(1000, Run(1000).Count);
        Add("new", "s");
        Assert.Equal(5, Run(10).Count(turn => turn.Tenant == "new"));
    }

    [Fact]
    public void A_tenant_with_little_to_run_does_not_set_the_level_for_a_newcomer()
    {
        Add("light", "s");
        var held = _queue.Take();
        Add("busy", "s");
        Run(1000);
        Add("new", "s");
        Assert.Equal(5, Run(10).Count(turn => turn.Tenant == "busy"));
        _queue.Return(held, finished: true);
    }

    [Fact]
    public void A_fit_waits_for_memory_and_one_over_the_budget_runs_alone()
    {
        Add("a", "small", bytes: 60, slices: 2);
        Add("a", "huge", bytes: 500, slices: 1);
        var small = _queue.Take();
        Assert.Null(_queue.Take());
        _queue.Return(small, small.RunSlice());
        Assert.Equal(["small"], Run(1).Select(turn => turn.Id));

        var huge = _queue.Take();
        Add("b", "later", bytes: 1);
        Assert.Null(_queue.Take());
        _queue.Return(huge, huge.RunSlice());
        Assert.Equal(["later"], Run(1).Select(turn => turn.Id));
    }

    private void Add(string tenant, string search, double weight = 1, long bytes = 0, int slices = int.MaxValue) =>
        _queue.Add(new Job(new Owner(new SearchKey(tenant, search), weight), bytes, slices));

    private List<SearchKey> Run(int slices) =>
        [
            .. Enumerable
                .Range(0, slices)
                .Select(_ =>
                {
                    var job = (Job)_queue.Take();
                    _queue.Return(job, job.RunSlice());
                    return job.Owner.Search;
                }),
        ];

    private sealed class Job(Owner owner, long bytes, int slices) : OwnedJob(owner, bytes)
    {
        public override bool IsCancelled => false;

        public override bool RunSlice()
        {
            LastSlice = TimeSpan.FromMilliseconds(5);
            return --slices == 0;
        }
    }
}

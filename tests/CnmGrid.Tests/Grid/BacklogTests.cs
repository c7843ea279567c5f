using CnmGrid.Contracts;
using CnmGrid.Grains.Coordination;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Tests.Grid;

public class BacklogTests
{
    [Fact]
    public void An_accused_fit_holds_back_its_own_cell_until_it_has_a_result()
    {
        var fits = Enumerable
            .Range(0, 6)
            .Select(i => new PendingFit(
                i,
                new FitSpec(new Cell(Family.Normal, Structure.VVV, 2 + (i % 2)), StartKind.Seeded, i, 100, 1e-4),
                (UInt128)i,
                new FitOrder(default, "", [], null, false, null)
            ))
            .ToArray();
        var backlog = new Backlog(fits);
        IEnumerable<int> Send()
        {
            while (backlog.Peek() is { } next)
            {
                backlog.Dequeue();
                yield return next.Index;
            }
        }

        backlog.Accuse(fits[2]);
        backlog.Accuse(fits[4]);
        Assert.Equal([1, 2, 3, 5], Send().ToList());
        Assert.Equal(2, backlog.Count);

        backlog.PutBack(fits[2]);
        backlog.Settle(fits[1]);
        Assert.Equal([2], Send().ToList());

        backlog.Settle(fits[2]);
        Assert.Equal([0, 4], Send().ToList());
        Assert.Equal([2, 4], fits.Where(fit => fit.Order.Suspect).Select(fit => fit.Index));
    }
}

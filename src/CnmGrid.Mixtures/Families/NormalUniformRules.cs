using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Families;

/// <summary>Each cluster mixes a normal, with share α, and a uniform on a box of its own. Shares count the normal rows alone.</summary>
internal sealed class NormalUniformRules : FamilyRules
{
    public override (double Alpha, double Eta) FreshTail => (0.9, 1);

    public override bool HasUniformRows => true;

    /// <summary>α, and the two ends of each side of the box.</summary>
    public override int ExtraParameters(int clusters, int p, FitSettings settings) => clusters * (1 + (2 * p));

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) =>
        (Math.Min(Math.Max(alpha, Math.Max(settings.AlphaMin, 1e-9)), FitSettings.AlphaMax), 1);

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        new UniformPosterior(clusters, logVolume: null, settings.AlphaMin);

    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    )
    {
        // A face passes through a row, which must stay inside once both are in the data's units.
        var (box, p) = (cluster.Box!, data.Columns);
        double Face(int j, int side)
        {
            var place = data.InOwnUnits(j, box[(2 * j) + (side > 0 ? 1 : 0)]);
            return place + (side * 1e-15 * (Math.Abs(place) + Math.Abs(data.InOwnUnits(j, 0))));
        }

        return plain with
        {
            Weight = cluster.Share / cluster.GoodShare / all.Clusters.Sum(c => c.Share / c.GoodShare),
            Alpha = cluster.GoodShare,
            Box = new Box(
                [.. Enumerable.Range(0, p).Select(j => Face(j, -1))],
                [.. Enumerable.Range(0, p).Select(j => Face(j, 1))]
            ),
        };
    }
}

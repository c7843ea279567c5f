namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Tells components that lie side by side from those that lie end to end. The tiles of a curve or a sheet go on along
/// their long axes, so a neighbour that lies off a component's thin side belongs to something else.
/// </summary>
internal sealed class Sides
{
    private readonly Mixture _mixture;

    /// <summary>The components' mean covariance, about 0. It says what is round, in any units.</summary>
    private readonly Ellipsoid _usual;

    public Sides(Mixture mixture)
    {
        _mixture = mixture;
        var packed = new double[ClusterStack.At(mixture.Columns, 0)];
        foreach (var component in mixture.Components)
        {
            Sums.AddScaled(packed, Ellipsoid.Packed(component), component.Weight);
        }

        _usual = Ellipsoid.Of(new double[mixture.Columns], packed)!;
    }

    /// <summary>
    /// How many times thinner one of two components is towards the other than in its mean direction. It is 1 for
    /// round ones, and less if both point at each other.
    /// </summary>
    public double Thinness(int a, int b)
    {
        var components = _mixture.Components;
        double[] step = [.. components[a].Mean.Zip(components[b].Mean, (from, to) => to - from)];
        var scratch = new double[step.Length];
        var usual = _usual.SquaredDistance(step, scratch);
        double LogOf(int own, int other) =>
            (PortableMath.Log(_mixture.ShapeOf(own).SquaredDistance([.. components[other].Mean], scratch) / usual) / 2)
            + ((_mixture.ShapeOf(own).LogRootDeterminant - _usual.LogRootDeterminant) / step.Length);
        return usual > 0 ? PortableMath.Exp(Math.Max(LogOf(a, b), LogOf(b, a))) : 1;
    }
}

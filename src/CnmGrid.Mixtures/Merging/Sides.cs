namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Tells components that lie side by side from those that lie end to end. The tiles of a curve or a sheet go on along
/// their long axes, so a neighbour that lies off a component's thin side belongs to something else.
/// </summary>
internal sealed class Sides
{
    private readonly IReadOnlyList<Component> _components;
    private readonly Ellipsoid[] _shapes;

    /// <summary>The components' mean covariance, about 0. It says what is round, in any units.</summary>
    private readonly Ellipsoid _usual;

    public Sides(Mixture mixture)
    {
        _components = mixture.Components;
        _shapes = [.. _components.Select(component => Ellipsoid.Of(component)!)];
        var columns = Enumerable.Range(0, mixture.Columns);
        double[] LineOf(int j) => [.. columns.Select(k => _components.Sum(c => c.Weight * c.Covariance[j][k]))];
        _usual = Ellipsoid.Of(new Component(1, new double[mixture.Columns], [.. columns.Select(LineOf)]))!;
    }

    /// <summary>
    /// How many times thinner one of two components is towards the other than in its mean direction. It is 1 for
    /// round ones, and less if both point at each other.
    /// </summary>
    public double Thinness(int a, int b)
    {
        double[] step = [.. _components[a].Mean.Zip(_components[b].Mean, (from, to) => to - from)];
        var scratch = new double[step.Length];
        var usual = _usual.SquaredDistance(step, scratch);
        double LogOf(int own, int other) =>
            (PortableMath.Log(_shapes[own].SquaredDistance([.. _components[other].Mean], scratch) / usual) / 2)
            + ((_shapes[own].LogRootDeterminant - _usual.LogRootDeterminant) / step.Length);
        return usual > 0 ? PortableMath.Exp(Math.Max(LogOf(a, b), LogOf(b, a))) : 1;
    }
}

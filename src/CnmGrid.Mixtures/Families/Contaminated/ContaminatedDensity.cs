namespace CnmGrid.Mixtures.Families;

internal sealed class ContaminatedDensity : ComponentDensity
{
    private readonly double _inflation;
    private readonly double _goodHeight;
    private readonly double _badHeight;

    public ContaminatedDensity(Component component, Ellipsoid shape)
        : base(component, shape)
    {
        var goodShare = component.Alpha!.Value;
        _inflation = component.Eta ?? 1;
        _goodHeight = Height + PortableMath.Log(goodShare);
        _badHeight = PortableMath.Log(1 - goodShare) + (Height - (0.5 * shape.Columns * PortableMath.Log(_inflation)));
    }

    protected override double GoodTerm(double delta) => _goodHeight - (0.5 * delta);

    protected override double BadTerm(double delta, ReadOnlySpan<double> row) =>
        _badHeight - (0.5 * delta / _inflation);

    protected override double[] Draw(RandomStream random, bool isBad) => Shape.Draw(random, isBad ? _inflation : 1);
}

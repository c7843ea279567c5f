namespace CnmGrid.Mixtures.Families;

internal sealed class BoxDensity : ComponentDensity
{
    private readonly Box _box;
    private readonly double _goodHeight;
    private readonly double _badHeight;

    public BoxDensity(Component component, Ellipsoid shape, Box box)
        : base(component, shape)
    {
        var goodShare = component.Alpha ?? 1;
        var logVolume = box.Lower.Zip(box.Upper, (low, high) => PortableMath.Log(high - low)).Sum();
        _box = box;
        _goodHeight = Height + PortableMath.Log(goodShare);
        _badHeight = PortableMath.Log(1 - goodShare) + (PortableMath.Log(component.Weight) - logVolume);
    }

    /// <summary>
    /// Outside its box a row could only be good, however far out. So one that would be bad inside is judged as if it
    /// were.
    /// </summary>
    public override double GoodProbability(double posterior, double goodTerm, double distance)
    {
        var asIfInside = PortableMath.Exp(goodTerm - PortableMath.LogSum(goodTerm, _badHeight));
        return base.GoodProbability(goodTerm <= _badHeight ? asIfInside : posterior, goodTerm, distance);
    }

    protected override double GoodTerm(double delta) => _goodHeight - (0.5 * delta);

    protected override double BadTerm(double delta, ReadOnlySpan<double> row)
    {
        for (var j = 0; j < row.Length; j++)
        {
            if (row[j] < _box.Lower[j] || row[j] > _box.Upper[j])
            {
                return double.NegativeInfinity;
            }
        }

        return _badHeight;
    }

    protected override double[] Draw(RandomStream random, bool isBad) =>
        isBad ? random.Between(_box.Lower, _box.Upper) : base.Draw(random, isBad);
}

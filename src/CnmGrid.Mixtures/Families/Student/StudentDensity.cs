namespace CnmGrid.Mixtures.Families;

internal sealed class StudentDensity(Component component, Ellipsoid shape, double degrees)
    : ComponentDensity(component, shape)
{
    private readonly double _logCorrection = StudentPosterior.LogCorrection(degrees, shape.Columns);

    protected override double GoodTerm(double delta) =>
        Height + _logCorrection - (0.5 * ((degrees + Shape.Columns) * PortableMath.Log(1 + (delta / degrees))));

    protected override double[] Draw(RandomStream random, bool isBad) =>
        Shape.Draw(random, degrees / (2 * random.NextGamma(degrees / 2)));
}

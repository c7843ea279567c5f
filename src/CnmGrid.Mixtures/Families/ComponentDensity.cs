namespace CnmGrid.Mixtures.Families;

/// <summary>Scores and draws single rows of one <see cref="Component"/>. This class is the plain normal's.</summary>
internal class ComponentDensity(Component component, Ellipsoid shape)
{
    protected Component Component => component;

    public Ellipsoid Shape => shape;

    /// <summary>The logarithm of the weight times the normal density at the mean.</summary>
    protected double Height { get; } =
        PortableMath.Log(component.Weight) - (0.5 * shape.Columns * PortableMath.LnTwoPi) - shape.LogRootDeterminant;

    /// <exception cref="InputException">
    /// The parameters are not those of a component of <paramref name="p"/> columns.
    /// </exception>
    public static ComponentDensity Of(Component component, int p, int index)
    {
        if (!IsValid(component, p))
        {
            throw new InputException(
                $"Component {index + 1} needs a weight above 0, {p} means and a {p} × {p} covariance; and, if given, "
                    + "α in (0, 1], η of at least 1, a box with room in it, or in their place at least 1 "
                    + "degree of freedom."
            );
        }

        var shape = Ellipsoid.Of(component)
            ?? throw new InputException($"The covariance of component {index + 1} is not positive definite.");

        // A later family may use an earlier one's parameters beside its own, so it is asked first.
        var claims = FamilyRules.All.Reverse().Select(rules => rules.DensityOf(component, shape));
        return claims.FirstOrDefault(density => density is not null) ?? new ComponentDensity(component, shape);
    }

    /// <summary>The logarithms of the weighted density's good and bad terms, for a row at δ.</summary>
    public (double Good, double Bad) At(double delta, ReadOnlySpan<double> row) =>
        (GoodTerm(delta), BadTerm(delta, row));

    /// <summary>The logarithm of the weighted density, and Σ⁻¹(x − μ).</summary>
    public (double LogTerm, double[] Pull) Pull(double[] row)
    {
        var pull = new double[row.Length];
        var (good, bad) = At(shape.SquaredDistance(row, pull), row);
        shape.WhitenedToPull(pull);
        return (PortableMath.LogSum(good, bad), pull);
    }

    /// <summary>The outlier rule: the probability that a row of this component is a good one.</summary>
    /// <param name="posterior">The good term's share of the row's density here.</param>
    public virtual double GoodProbability(double posterior, double goodTerm, double distance) =>
        component.OutlierDistance switch
        {
            null => posterior,
            var limit => distance > limit ? 0 : 1,
        };

    public (double[] Values, bool IsBad) Draw(RandomStream random)
    {
        var isBad = random.NextDouble() >= (component.Alpha ?? 1);
        return (Draw(random, isBad), isBad);
    }

    protected virtual double GoodTerm(double delta) => Height - (0.5 * delta);

    protected virtual double BadTerm(double delta, ReadOnlySpan<double> row) => double.NegativeInfinity;

    protected virtual double[] Draw(RandomStream random, bool isBad) => shape.Draw(random, inflation: 1);

    private static bool IsValid(Component component, int p)
    {
        var box = component.Box;
        IEnumerable<IReadOnlyList<double>> corners = box is null ? [] : [box.Lower, box.Upper];
        var lists = component.Covariance.Append(component.Mean).Concat(corners);
        var hasShape =
            p <= Limits.Columns
            && component.Covariance.Count == p
            && lists.All(list => list.Count == p && list.All(double.IsFinite));
        var inRange =
            component is
            {
                Weight: > 0,
                Alpha: null or (> 0 and <= 1),
                Eta: null or (>= 1 and < double.PositiveInfinity),
                DegreesOfFreedom: null or (>= 1 and <= Limits.DegreesOfFreedom),
            };
        var hasRoom = box is null || box.Lower.Zip(box.Upper).All(side => side.First < side.Second);
        var hasTwoTails = component is { DegreesOfFreedom: not null, Alpha: < 1 };
        return hasShape && inRange && hasRoom && !hasTwoTails;
    }
}

namespace CnmGrid.Mixtures.Blocks;

/// <summary>An angle, in which each component is a von Mises distribution.</summary>
internal sealed class AngleColumn : FeatureColumn
{
    /// <summary>
    /// The prior: this much of a row with no direction, which keeps a handful of rows from closing in on a point.
    /// </summary>
    private const double PriorRows = 0.05;

    /// <summary>A component is no tighter than about a third of a second in a day.</summary>
    private const double LeastStep = 1e-5;

    private readonly double _period;

    /// <summary>At this concentration one recorded value has all the probability, so ties can buy no more.</summary>
    private readonly double _mostConcentration;

    public AngleColumn(DataSet data, int column)
        : base(column)
    {
        _period = data.Types[column].Period!.Value;
        var values = ValueCounts.Of(data, column).Values;
        var step = values.Zip(values.Skip(1), (value, next) => next - value).Append(_period / 2).Min();
        var turns = Math.Max(step / _period, LeastStep);
        _mostConcentration = 1 / (Math.Tau * turns * turns);
    }

    public override int Features => 3;

    public override int ParameterCount => 2;

    public void WriteFeatures(double value, Span<double> features)
    {
        if (!double.IsNaN(value))
        {
            (features[0], features[1]) = Turns.Point(value / _period);
            features[2] = 1;
        }
    }

    public override double Fit(ReadOnlySpan<double> averages, double rows, Span<double> terms)
    {
        var length = LengthOf(averages);
        var meanLength = rows * length / ((rows * Math.Max(averages[2], length)) + PriorRows);
        var concentration = Math.Min(Bessel.Concentration(meanLength), _mostConcentration);
        var logI0 = Bessel.LogI0(concentration);
        var factor = length > 0 ? PortableMath.Log2E * concentration / length : 0;
        terms[0] = factor * averages[0];
        terms[1] = factor * averages[1];
        terms[2] = -PortableMath.Log2E * (logI0 + PortableMath.Log(_period));
        return -PriorRows * logI0;
    }

    public override void Expect(ReadOnlySpan<double> terms, Span<double> averages)
    {
        var length = LengthOf(terms);
        var factor = length > 0 ? Bessel.MeanLength(PortableMath.Ln2 * length) / length : 0;
        averages[0] = factor * terms[0];
        averages[1] = factor * terms[1];
        averages[2] = 1;
    }

    public override ColumnLaw LawOf(ReadOnlySpan<double> terms) =>
        new AngleLaw(new VonMises(_period * Turns.Of(terms[0], terms[1]), PortableMath.Ln2 * LengthOf(terms), _period));

    private static double LengthOf(ReadOnlySpan<double> point) =>
        Math.Sqrt((point[0] * point[0]) + (point[1] * point[1]));
}

namespace CnmGrid.Mixtures.Blocks;

/// <summary>A category, in which each component has its own share for each level.</summary>
internal sealed class CategoryColumn : FeatureColumn
{
    /// <summary>
    /// The prior: each component gets this many further rows with the whole table's shares. So no level is ever
    /// impossible.
    /// </summary>
    private const double PriorRows = 1;

    /// <summary>
    /// Levels with fewer rows than this share one feature. A component cannot buy likelihood with them one by one, and
    /// does not pay for each.
    /// </summary>
    private const double LeastRows = 5;

    /// <summary>Every level counts as seen this much more, since a sample may lack it.</summary>
    private const double UnseenRows = 0.5;

    private readonly int[] _featureOf;

    /// <summary>Each level's share of its feature, which is 1 unless it is rare.</summary>
    private readonly double[] _within;

    /// <summary>Each feature's share of the table.</summary>
    private readonly double[] _usual;

    private readonly double _usualEntropy;

    public CategoryColumn(DataSet data, int column)
        : base(column)
    {
        var counts = new double[data.Types[column].Levels!.Count];
        var values = data.Column(column);
        for (var i = 0; i < values.Length; i++)
        {
            if (!double.IsNaN(values[i]))
            {
                counts[(int)values[i]] += data.WeightOf(i);
            }
        }

        var common = counts.Count(count => count >= LeastRows);
        var next = 0;
        _featureOf = Array.ConvertAll(counts, count => count >= LeastRows ? next++ : common);
        var sizes = new double[_featureOf.Max() + 1];
        for (var level = 0; level < counts.Length; level++)
        {
            sizes[_featureOf[level]] += counts[level] + UnseenRows;
        }

        _within = [.. counts.Select((count, level) => (count + UnseenRows) / sizes[_featureOf[level]])];
        _usual = Array.ConvertAll(sizes, size => size / sizes.Sum());
        _usualEntropy = -_usual.Sum(share => share * PortableMath.Log(share));
        CommonLogLikelihood = counts.Zip(_within, (count, share) => count * PortableMath.Log(share)).Sum();
    }

    public override int Features => _usual.Length + 1;

    public override int ParameterCount => _usual.Length - 1;

    public override int CommonParameterCount => _within.Length - _usual.Length;

    public override double CommonLogLikelihood { get; }

    /// <summary>The last feature is a gap's.</summary>
    public int FeatureOf(double value) => double.IsNaN(value) ? _usual.Length : _featureOf[(int)value];

    public override double Fit(ReadOnlySpan<double> averages, double rows, Span<double> terms)
    {
        // An extrapolated average may be negative.
        var total = 0.0;
        for (var k = 0; k < _usual.Length; k++)
        {
            total += terms[k] = (rows * Math.Max(averages[k], 0)) + (PriorRows * _usual[k]);
        }

        var logPrior = _usualEntropy;
        for (var k = 0; k < _usual.Length; k++)
        {
            var log = PortableMath.Log(terms[k] / total);
            logPrior += _usual[k] * log;
            terms[k] = PortableMath.Log2E * log;
        }

        terms[_usual.Length] = 0;
        return PriorRows * logPrior;
    }

    public override void Expect(ReadOnlySpan<double> terms, Span<double> averages)
    {
        for (var k = 0; k < _usual.Length; k++)
        {
            averages[k] = PortableMath.Exp(PortableMath.Ln2 * terms[k]);
        }
    }

    public override ColumnLaw LawOf(ReadOnlySpan<double> terms)
    {
        var shares = new double[Features];
        Expect(terms, shares);
        return new LevelLaw([.. _within.Select((within, level) => within * shares[_featureOf[level]])]);
    }
}

namespace CnmGrid.Mixtures.Models;

/// <summary>How a component's rows fall in one category or angle, for work on single rows.</summary>
internal abstract class ColumnLaw
{
    /// <summary>The likeliest value.</summary>
    public abstract double Mode { get; }

    /// <summary>The log density of the component's rows, in the mean.</summary>
    public abstract double MeanLogDensity { get; }

    public abstract bool IsValid { get; }

    /// <summary>Whether a row may hold this value.</summary>
    public abstract bool Takes(double value);

    public abstract double LogDensity(double value);

    /// <summary>The logarithm of the sum, or the integral, of the density to this power.</summary>
    public abstract double LogMass(double power);

    public abstract double Draw(RandomStream random);

    /// <summary>The way from this law to another of the same column. Null if they have one centre.</summary>
    public abstract Contrast? ContrastWith(ColumnLaw other);
}

/// <summary>A place for each value of a column, whose mean is 0 in one component and 1 in another.</summary>
/// <param name="Step">How far apart tied places lie; 0 if there are no ties.</param>
internal sealed record Contrast(Func<double, double> PlaceOf, double FromVariance, double ToVariance, double Step = 0);

internal sealed class LevelLaw(IReadOnlyList<double> shares) : ColumnLaw
{
    private readonly double[] _shares = [.. shares];
    private readonly double[] _logs = [.. shares.Select(PortableMath.Log)];

    public IReadOnlyList<double> Shares => shares;

    public override double Mode => Array.IndexOf(_shares, _shares.Max());

    public override double MeanLogDensity => _shares.Zip(_logs, (share, log) => share * log).Sum();

    /// <summary>Saved shares may have been rounded.</summary>
    public override bool IsValid => _shares.All(share => share > 0) && Math.Abs(_shares.Sum() - 1) < 1e-6;

    public override bool Takes(double value) => double.IsInteger(value) && value >= 0 && value < _shares.Length;

    public override double LogDensity(double value) => _logs[(int)value];

    public override double LogMass(double power) => PortableMath.Log(_logs.Sum(log => PortableMath.Exp(power * log)));

    public override double Draw(RandomStream random) => random.Choose(_shares);

    /// <summary>Fisher's direction, on a column for each level.</summary>
    public override Contrast? ContrastWith(ColumnLaw other)
    {
        var theirs = ((LevelLaw)other)._shares;
        double[] scores = [.. _shares.Zip(theirs, (from, to) => (to - from) / (to + from))];
        var start = scores.Zip(_shares, (score, share) => score * share).Sum();
        var length = scores.Zip(theirs, (score, share) => score * share).Sum() - start;
        if (length < 1e-9)
        {
            return null;
        }

        var places = Array.ConvertAll(scores, score => (score - start) / length);
        double Variance(double[] within, double mean) =>
            places.Zip(within, (place, share) => share * (place - mean) * (place - mean)).Sum();
        return new Contrast(
            value => places[(int)value],
            Variance(_shares, 0),
            Variance(theirs, 1),
            places.Max() - places.Min()
        );
    }
}

internal sealed class AngleLaw(VonMises fit) : ColumnLaw
{
    private readonly double _logScale = Bessel.LogI0(fit.Concentration) + PortableMath.Log(fit.Period);

    public VonMises Fit => fit;

    public override double Mode => fit.Direction;

    public override double MeanLogDensity => (fit.Concentration * Bessel.MeanLength(fit.Concentration)) - _logScale;

    public override bool IsValid =>
        double.IsFinite(fit.Direction + fit.Concentration + fit.Period) && fit is { Concentration: >= 0, Period: > 0 };

    /// <summary>In turns. It is at most that of directions all round the circle.</summary>
    public double Variance =>
        Math.Min(1.0 / 12, -2 * PortableMath.Log(Bessel.MeanLength(fit.Concentration)) / (Math.Tau * Math.Tau));

    public override bool Takes(double value) => Math.Abs(value) <= Limits.Magnitude;

    public override double LogDensity(double value) =>
        (fit.Concentration * Turns.Point((value - fit.Direction) / fit.Period).Cos) - _logScale;

    public override double LogMass(double power) =>
        Bessel.LogI0(power * fit.Concentration) + PortableMath.Log(fit.Period) - (power * _logScale);

    public override double Draw(RandomStream random) =>
        fit.Period * Turns.Forward((fit.Direction / fit.Period) + random.NextTurn(fit.Concentration));

    /// <summary>Along the shorter arc.</summary>
    public override Contrast? ContrastWith(ColumnLaw other)
    {
        var arc = Turns.Shortest((other.Mode - Mode) / fit.Period);
        var middle = (Mode / fit.Period) + (arc / 2);
        return Math.Abs(arc) < 1e-9
            ? null
            : new Contrast(
                value => 0.5 + (Turns.Shortest((value / fit.Period) - middle) / arc),
                Variance / (arc * arc),
                ((AngleLaw)other).Variance / (arc * arc)
            );
    }
}

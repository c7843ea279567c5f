namespace CnmGrid.Mixtures.Numerics;

/// <summary>The running mean of weighted values, and their squares about it (West, 1979).</summary>
internal struct WeightedSpread
{
    public double Size { get; private set; }

    public double Mean { get; private set; }

    public double Squares { get; private set; }

    /// <summary>It passes over a gap, and a weight too slight to matter.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(double value, double weight)
    {
        if (weight > 1e-9 && !double.IsNaN(value))
        {
            var step = value - Mean;
            Size += weight;
            Mean += step * weight / Size;
            Squares += weight * step * (value - Mean);
        }
    }
}

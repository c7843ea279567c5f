namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// The rows of two components, counted in steps along their <see cref="Crossing"/>. It asks which shape they have.
/// </summary>
/// <param name="counts">The rows in each step.</param>
/// <param name="normals">The components' density at a place, up to a constant.</param>
internal sealed class Transect(double[] counts, Func<double, double> normals)
{
    /// <summary>From one centre to the other.</summary>
    public const int Steps = 20;

    /// <summary>It reaches as far beyond each centre as the centres lie apart.</summary>
    public const int Length = 3 * Steps;

    /// <summary>At [length], the <see cref="Fit"/> of a row in an even stretch of so many steps.</summary>
    private static readonly double[] EvenFits =
    [
        .. Enumerable.Range(0, Length + 1).Select(length => Fit(1.0 / Math.Max(1, length))),
    ];

    private readonly double[] _normals = [.. Enumerable.Range(0, Length).Select(step => normals(MiddleOf(step)))];

    /// <summary>The rows before each step, and last of all their total.</summary>
    private readonly double[] _before = RunningSums(counts);

    public static double HalfStep => 0.5 / Steps;

    /// <summary>The place of a step, where the centres are at 0 and 1.</summary>
    public static double MiddleOf(int step) => (step - Steps + 0.5) / Steps;

    /// <summary>See <see cref="Valley.Dip"/>.</summary>
    public double Dip()
    {
        var between = Enumerable.Range(Steps, Steps);
        var filled = between.Where(step => counts[step] > 0).ToList();
        var level = between.Average(step => _normals[step]);

        // The straight density from 0 to 1 that has the rows' mean.
        var moment = filled.Sum(step => counts[step] * (MiddleOf(step) - 0.5));
        var slope = Math.Clamp(12 * moment / filled.Sum(step => counts[step]), -2, 2);
        double Ratio(int step) => _normals[step] / level / (1 + (slope * (MiddleOf(step) - 0.5)));
        return Math.Max(0, filled.Sum(step => counts[step] * PortableMath.Log(Ratio(step))));
    }

    /// <summary>See <see cref="Valley.Unevenness"/>.</summary>
    public double Unevenness(int columns)
    {
        var (start, end, ofStretch) = EvenStretch();
        var total = _normals.Sum();
        var ofNormals = Enumerable.Range(0, Length).Sum(step => counts[step] * Fit(_normals[step] / total));

        // Along a line through many columns even a box looks normal. So a stretch pays for each beyond a plane's two.
        var price = Math.Max(0, columns - 2) / 2.0;

        // A gap pays BIC's price for its two ends.
        var ofGap = GapGain(start, end) - PortableMath.Log(Math.Max(1, _before[Length]));
        return Math.Max(0, Math.Max(ofNormals - (ofStretch - price), ofGap));
    }

    /// <summary>A row's log-likelihood in a step that has this chance, over that of a stray row.</summary>
    private static double Fit(double chance) => PortableMath.Log(1 + (chance * Length / Memberships.Negligible));

    /// <summary>The log-likelihood of rows that lie evenly on so many steps, up to a constant for each row.</summary>
    private static double Evenly(double rows, int length) => rows > 0 ? rows * PortableMath.Log(rows / length) : 0;

    private static double[] RunningSums(double[] counts)
    {
        var sums = new double[counts.Length + 1];
        for (var step = 0; step < counts.Length; step++)
        {
            sums[step + 1] = sums[step] + counts[step];
        }

        return sums;
    }

    /// <summary>The stretch about both centres that fits best, if the rows lie evenly on it.</summary>
    private (int Start, int End, double Fit) EvenStretch()
    {
        var best = (Start: 0, End: Length, Fit: 0.0);
        for (var start = 0; start <= Steps; start++)
        {
            for (var end = 2 * Steps; end <= Length; end++)
            {
                var fit = (_before[end] - _before[start]) * EvenFits[end - start];
                best = fit > best.Fit ? (start, end, fit) : best;
            }
        }

        return best;
    }

    /// <summary>The most log-likelihood that a stretch gains by a thinner part between the centres.</summary>
    private double GapGain(int start, int end)
    {
        var (rows, length) = (_before[end] - _before[start], end - start);
        var whole = Evenly(rows, length);
        var best = whole;
        for (var from = Steps; from < 2 * Steps; from++)
        {
            for (var to = from + 1; to <= 2 * Steps; to++)
            {
                var (inGap, width) = (_before[to] - _before[from], to - from);
                if (inGap * length < rows * width)
                {
                    best = Math.Max(best, Evenly(inGap, width) + Evenly(rows - inGap, length - width));
                }
            }
        }

        return best - whole;
    }
}

namespace CnmGrid.Mixtures;

/// <summary>
/// How the columns are transformed before they are modelled, so that skewed clusters become more nearly normal.
/// </summary>
public enum Transform
{
    /// <summary>Not at all.</summary>
    None,

    /// <summary>The logarithm of every column that has no negative values, and is not coarsely rounded.</summary>
    Log,

    /// <summary>The power that suits each column best, of −1, −½, 0 (the logarithm), ½, 1 and 2.</summary>
    Power,

    /// <summary>Whichever of those has the best criterion.</summary>
    Auto,
}

/// <summary>One transformation of a table.</summary>
/// <param name="Columns">Null for a column that is left as it is. Empty if all are.</param>
internal sealed record Transformation(Transform Kind, IReadOnlyList<ColumnTransform?> Columns)
{
    public static Transformation None { get; } = new(Transform.None, []);

    /// <summary>What the criterion charges for it: one parameter for each choice that was made from the data.</summary>
    public int ParameterCount => Kind == Transform.Log ? 1 : Columns.Count(column => column is not null);

    /// <summary>
    /// The scales of the counts and ratings, which are the same under every transformation of a table.
    /// </summary>
    public IReadOnlyList<TieScale?> Scales { get; private init; } = [];

    /// <summary>Whether the components are in the data's own units.</summary>
    public bool ChangesNothing => Columns.Count + Scales.Count == 0;

    public ICurve? this[int column] =>
        (column < Scales.Count ? Scales[column] : null) ?? (ICurve?)(column < Columns.Count ? Columns[column] : null);

    public Transformation With(IReadOnlyList<TieScale?> scales) =>
        scales.Count == 0 ? this : this with { Scales = scales };

    /// <summary><see cref="None"/> if no column is changed.</summary>
    public static Transformation Of(Transform kind, IEnumerable<ColumnTransform?> columns)
    {
        var all = columns.ToArray();
        return Array.TrueForAll(all, column => column is null) ? None : new Transformation(kind, all);
    }

    /// <summary>The same but for the columns with piles, which it was not fitted to and would throw far out.</summary>
    public Transformation Sparing(IReadOnlyList<Pile>? piles) =>
        Of(Kind, Columns.Select((curve, j) => piles?.Any(pile => pile.Column == j) == true ? null : curve))
            .With(Scales);

    public double Apply(int column, double value) => double.IsNaN(value) ? value : this[column]?.Apply(value) ?? value;

    public double Invert(int column, double value) => this[column]?.Invert(value) ?? value;

    public double[] Invert(IEnumerable<double> row) => [.. row.Select((value, j) => Invert(j, value))];

    /// <summary>Transforms a row, in which NaN is a gap.</summary>
    public void Apply(ReadOnlySpan<double> row, Span<double> transformed)
    {
        for (var j = 0; j < row.Length; j++)
        {
            transformed[j] = Apply(j, row[j]);
        }
    }

    /// <summary>What it adds to a row's log density, in the values that the row has.</summary>
    public double LogJacobian(ReadOnlySpan<double> row)
    {
        var logJacobian = 0.0;
        for (var j = 0; j < row.Length; j++)
        {
            logJacobian += double.IsNaN(row[j]) ? 0 : this[j]?.LogSlope(row[j]) ?? 0;
        }

        return logJacobian;
    }

    /// <summary>Whether one that was read from a file can serve so many columns.</summary>
    public bool Suits(int columns) =>
        (Columns.Count == 0 || Columns.Count == columns)
        && (Scales.Count == 0 || Scales.Count == columns)
        && Columns.All(column => column?.IsValid != false)
        && Scales.All(scale => scale?.IsValid != false);

    /// <summary>A value in its own units, rounded if it is a count or a rating.</summary>
    public double AsRecorded(double value, int column) => Scales.ElementAtOrDefault(column)?.Round(value) ?? value;
}

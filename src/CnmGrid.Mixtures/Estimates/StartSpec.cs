namespace CnmGrid.Mixtures.Estimates;

/// <summary>
/// Where a fit begins. The values are part of a fit's key, so they never change. The gaps belong to other kinds of
/// work.
/// </summary>
internal enum StartKind : byte
{
    /// <summary>The paper's: k-means, then a plain normal fit, then α = 0.999 and η = 1.001.</summary>
    Paper = 0,

    /// <summary>A random partition, of a kind that the start's number picks.</summary>
    Seeded = 1,

    /// <summary>The user's partition: directly for number 0, and through a plain normal fit for number 1.</summary>
    Given = 2,

    /// <summary>The parent's own parameters: this cell's fit on a sample, or a fit of a model nested in it.</summary>
    Continue = 3,

    /// <summary>The partition of another cell with as many clusters.</summary>
    Adopt = 4,

    /// <summary>A cell with one cluster fewer, with one of them cut in two.</summary>
    Split = 5,

    /// <summary>A cell with one cluster fewer, with a new one where the rows crowd more than it expects.</summary>
    Insert = 6,

    /// <summary>A cell with one cluster more, with two close ones joined.</summary>
    Merge = 7,

    /// <summary>A cell with one cluster more, without one of them.</summary>
    Drop = 8,

    /// <summary>This cell's best, re-estimated from a random part of the rows.</summary>
    Shake = 9,

    /// <summary>This cell's best, with one cluster dropped and another split or inserted.</summary>
    Relocate = 10,

    /// <summary>The partition of plain k-means, as in the paper's study.</summary>
    KMeans = 14,

    /// <summary>This cell's best, with one cluster's optional tail taken away, or given back.</summary>
    Toggle = 15,

    /// <summary>Segments of useful size, by k-means. The fit ends at once, since a climb would let them go.</summary>
    Cut = 20,

    /// <summary>k-means from the parts that halving the rows gives. It and the next two draw nothing.</summary>
    Divide = 21,

    /// <summary>As <see cref="Split"/>, across the longest axis of one of the widest clusters.</summary>
    Halve = 22,

    /// <summary>As <see cref="Insert"/>, from candidates at even steps.</summary>
    Gather = 23,
}

/// <summary>Where one fit begins.</summary>
/// <param name="Number">Tells apart the starts of one kind.</param>
/// <param name="Rows">The size of the seeded sample to fit; all rows if the data has no more.</param>
internal record StartSpec(Cell Cell, StartKind Start, int Number, int Rows)
{
    public Estimate? Parent { get; init; }

    /// <summary>
    /// The size of the sample on which a seeded partition is drawn, where that is less than <see cref="Rows"/>.
    /// </summary>
    public int StartRows { get; init; } = Rows;

    /// <summary>Whether the fit carries on from its parent's parameters as they are.</summary>
    public bool Continues => Start is StartKind.Continue or StartKind.Toggle;
}

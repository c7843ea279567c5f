namespace CnmGrid.Mixtures.Models;

/// <summary>How a fit ended. The values are stored, so they never change.</summary>
internal enum Outcome : byte
{
    Converged = 0,

    /// <summary>Sound, but stopped by the limit on iterations.</summary>
    OutOfIterations = 1,

    /// <summary>A short run that ran its few iterations.</summary>
    Paused = 2,

    /// <summary>Given up, since it could not catch the cell's best.</summary>
    Outrun = 3,
    TooFewRows = 4,
    Singular = 5,
    BelowRounding = 6,
    SmallAndThin = 7,

    NarrowBox = 8,

    /// <summary>The process that ran it failed every time.</summary>
    Crashed = 9,
}

namespace CnmGrid.Mixtures.Numerics;

/// <summary>How long to iterate where a test of convergence would cost more than it saves.</summary>
internal static class StepCounts
{
    /// <summary>For a fitted model that meets other rows of the same table. It is already close.</summary>
    public const int FromNear = 2;

    /// <summary>For a start or a guess. Later steps move few rows.</summary>
    public const int Rough = 10;

    /// <summary>For a value that is used as it stands.</summary>
    public const int Settled = 30;
}

namespace CnmGrid.Mixtures;

/// <summary>How hard a search looks for each cell's best maximum.</summary>
public enum Effort
{
    /// <summary>A first look, in about a third of the work.</summary>
    Quick,

    /// <summary>The default.</summary>
    Standard,

    /// <summary>For a final answer, at several times the work.</summary>
    Thorough,
}

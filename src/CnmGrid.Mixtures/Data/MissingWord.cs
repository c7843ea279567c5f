namespace CnmGrid.Mixtures.Data;

/// <summary>A word among a column's numbers that was read as missing.</summary>
internal sealed record MissingWord(string Column, string Word);

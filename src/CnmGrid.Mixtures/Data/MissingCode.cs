namespace CnmGrid.Mixtures.Data;

/// <summary>A value that was read as missing in one column.</summary>
internal sealed record MissingCode(string Column, double Value);

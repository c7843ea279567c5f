namespace CnmGrid.Mixtures.Data;

/// <summary>A value that was read as missing in one column.</summary>
internal sealed record MissingCode(string Column, double Value);

/// <summary>A word among a column's numbers that was read as missing.</summary>
internal sealed record MissingWord(string Column, string Word);

/// <summary>The unit in which a column's cells were read, such as kg. Empty for numbers such as 67+ and 1.2k.</summary>
internal sealed record ColumnUnit(string Column, string Unit);

/// <summary>The one value of a column that is not modelled. A row with another is an outlier.</summary>
internal sealed record ColumnConstant(string Column, double Value);

/// <summary>What a file calls a column beside its name, such as the marker of a cytometer's channel.</summary>
internal sealed record ColumnLabel(string Column, string Label);

namespace CnmGrid.Tables.Cells;

/// <summary>What a format with types holds in a column.</summary>
internal enum CellType
{
    Text,
    Whole,
    Number,
    Flag,
}

namespace CnmGrid.Mixtures.Data;

/// <summary>All the rows of a table that is too long to hold, which its sample stands for.</summary>
internal interface ILongTable
{
    /// <summary>Those that can be scored.</summary>
    int Rows { get; }

    /// <summary>Reads them in their order, some thousands at a time. The cut depends on the table alone.</summary>
    IEnumerable<double[][]> Chunks();
}

namespace CnmGrid.Tables.Writing;

/// <summary>Takes the cells of some rows, from left to right.</summary>
internal interface ICellOutput
{
    void Text(string text);

    /// <summary>A cell of the user's table, as it came.</summary>
    void Carried(Field cell);

    void Number(double value);

    /// <summary>A number that was read from a cell.</summary>
    void Number(double value, Field cell) => Number(value);

    void Whole(long value);

    void Flag(bool value);

    void Blanks(int count);

    void EndLine();
}

/// <summary>Writes a table in batches. Any thread may fill a batch, and one adds them in order.</summary>
internal interface ITableOutput : IDisposable
{
    ICellOutput NewBatch();

    void Add(ICellOutput batch);
}

internal static class CellOutputs
{
    /// <summary>Spreadsheets read a subnormal number as text, so one near that is written as 0.</summary>
    public static void Probability(this ICellOutput output, double value) => output.Number(value < 1e-300 ? 0 : value);
}

namespace CnmGrid.Tables.Writing;

/// <summary>A table as CSV.</summary>
internal sealed class CsvBatches : ITableOutput
{
    private readonly Stream _stream;

    /// <param name="names">Null for lines that follow others.</param>
    public CsvBatches(Stream stream, IEnumerable<string>? names)
    {
        _stream = stream;
        if (names is not null)
        {
            using var csv = new CsvOutput(stream);
            csv.Line(names);
        }
    }

    public ICellOutput NewBatch() => new CsvOutput(_stream, isHeld: true);

    public void Add(ICellOutput batch) => ((CsvOutput)batch).Dispose();

    public void Dispose() => _stream.Flush();
}

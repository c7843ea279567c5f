namespace CnmGrid.Tables.Writing;

/// <summary>A table as CSV.</summary>
internal sealed class CsvBatches : ITableOutput
{
    private readonly Stream _stream;

    public CsvBatches(Stream stream, IEnumerable<string> names)
    {
        _stream = stream;
        using var csv = new CsvOutput(stream);
        csv.Line(names);
    }

    public ICellOutput NewBatch() => new CsvOutput(_stream, isHeld: true);

    public void Add(ICellOutput batch) => ((CsvOutput)batch).Dispose();

    public void Dispose() => _stream.Flush();
}

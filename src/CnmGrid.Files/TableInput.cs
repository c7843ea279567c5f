using System.Collections.Concurrent;
using CnmGrid.Files.Columns;
using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Files;

/// <summary>A table to search. Its searches share one copy of it in the form that fits use.</summary>
internal sealed class TableInput(Measurements measurements) : IInput
{
    private readonly ConcurrentDictionary<bool, WorkingData> _byStandardize = new();

    public Measurements Measurements => measurements;

    public DataSet Data => measurements.Data;

    public IReadOnlyList<string> Warnings => measurements.Warnings;

    public long Bytes => WorkingData.Bytes(Data.Rows, Data.Columns.Count, Data.IncompleteRows > 0);

    public Job CreateJob(SearchRequest request)
    {
        var options = request.ToOptions(Data);
        return new SearchJob(
            _byStandardize.GetOrAdd(options.Standardize, standardize => new WorkingData(Data, standardize)),
            options
        );
    }

    public void Dispose() => measurements.Dispose();
}

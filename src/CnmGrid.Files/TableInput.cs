using System.Collections.Concurrent;
using CnmGrid.Files.Columns;
using CnmGrid.Files.Groups;
using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Files;

/// <summary>A table to search. Its searches share one copy of it in the form that fits use.</summary>
internal sealed class TableInput(Measurements measurements) : IInput
{
    /// <summary>The table itself, and a view of it for each of the three transformations.</summary>
    private const int CopiesWithViews = 4;

    private readonly ConcurrentDictionary<(bool Standardize, bool Tidy), WorkingData> _prepared = new();

    public Measurements Measurements => measurements;

    public DataSet Data => measurements.Data;

    public IReadOnlyList<string> Warnings => measurements.Warnings;

    public static TableInput Read(
        InputFile file,
        SearchRequest request,
        Action<long>? admit,
        CancellationToken cancellation
    )
    {
        var copies = request.ToOptions().UsesViews ? CopiesWithViews : 1;
        return new TableInput(
            Measurements.Read(file, request, cancellation, admit is null ? null : bytes => admit(copies * bytes))
        );
    }

    public Job CreateJob(SearchRequest request)
    {
        if (request.Input.By is not null)
        {
            return new GroupsJob(measurements, request);
        }

        var options = request.ToOptions(Data);
        return new SearchJob(
            _prepared.GetOrAdd((options.Standardize, options.Tidy), _ => WorkingData.For(Data, options)),
            options
        );
    }

    public void Dispose() => measurements.Dispose();
}

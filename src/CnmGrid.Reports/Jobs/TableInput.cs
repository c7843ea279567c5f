using System.Collections.Concurrent;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Reports.Jobs;

/// <summary>A table to search. Its searches share one copy of it in the form that fits use.</summary>
internal sealed class TableInput(LoadedTable table) : IInput
{
    /// <summary>The table itself, and a view of it for each of the three transformations.</summary>
    private const int CopiesWithViews = 4;

    private readonly ConcurrentDictionary<(bool Standardize, bool Tidy, bool Reduces), WorkingData> _prepared = new();

    public LoadedTable Table => table;

    public DataSet Data => table.Data;

    public IReadOnlyList<Warning> Warnings => table.Warnings;

    public static TableInput Read(
        InputFile file,
        SearchRequest request,
        Action<long>? admit,
        CancellationToken cancellation
    )
    {
        var options = request.ToOptions();
        var input = request.Input;
        var copies = options.UsesViews ? CopiesWithViews : 1;
        void Admit(int rows, int columns) => admit!(copies * WorkingData.Bytes(rows, columns, input.ModelsMissing));
        return new TableInput(
            LoadedTable.Read(
                file,
                request.Reading,
                input,
                options.Tidy,
                admit is null ? null : Admit,
                cancellation,
                keepsPiles: options.Reduces
            )
        );
    }

    public Job CreateJob(SearchRequest request)
    {
        if (request.Input.By is not null)
        {
            return new GroupsJob(table, request);
        }

        var options = request.ToOptions(Data);
        return new SearchJob(
            _prepared.GetOrAdd((options.Standardize, options.Tidy, options.Reduces(Data)), _ =>
                WorkingData.For(Data, options)
            ),
            options
        );
    }

    public void Dispose() => table.Dispose();
}

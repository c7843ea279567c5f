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

    private readonly ConcurrentDictionary<
        (bool Standardize, bool Tidy, bool Reduces, bool IsSteady),
        WorkingData
    > _prepared = new();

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
        void Admit(int rows, int columns) => admit!(Bytes(request, rows, columns));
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

    /// <summary>For a long table that another silo has read.</summary>
    public static TableInput Restore(
        InputFile file,
        TableDigest digest,
        SearchRequest request,
        Action<long> admit,
        CancellationToken cancellation
    )
    {
        admit(Bytes(request, digest.Sample[0].Length, digest.Sample.Length));
        return new TableInput(new LoadedTable(file, digest, request.Input.ModelsMissing, cancellation));
    }

    public Job CreateJob(SearchRequest request)
    {
        if (request.Input.By is not null)
        {
            return new GroupsJob(table, request);
        }

        var options = request.ToOptions(Data);
        return new SearchJob(
            _prepared.GetOrAdd((options.Standardize, options.Tidy, options.Reduces(Data), options.IsSteady), _ =>
                WorkingData.For(Data, options)
            ),
            options
        );
    }

    public void Dispose() => table.Dispose();

    private static long Bytes(SearchRequest request, int rows, int columns)
    {
        var options = request.ToOptions();
        var working = WorkingData.Bytes(rows, columns, request.Input.ModelsMissing);

        // A steady search shuffles a copy of the rows, and keeps each one's place.
        var shuffled = options.IsSteady ? rows * (((long)sizeof(double) * columns) + sizeof(int)) : 0;
        return ((options.UsesViews ? CopiesWithViews : 1) * working) + shuffled;
    }
}

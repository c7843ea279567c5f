using CnmGrid.Mixtures.Work;

namespace CnmGrid.Reports.Jobs;

/// <summary>A user's file once it has been read: a table to search, or the design of a study.</summary>
internal interface IInput : IDisposable
{
    IReadOnlyList<Warning> Warnings { get; }

    /// <param name="admit">
    /// Told the memory that a table will take before it is loaded, so that it can refuse it.
    /// </param>
    static IInput Read(
        InputFile file,
        SearchRequest request,
        CancellationToken cancellation,
        Action<long>? admit = null
    ) => request.Input.Study ? StudyInput.Read(file) : TableInput.Read(file, request, admit, cancellation);

    /// <summary>The first job on a large table takes a while to make.</summary>
    /// <exception cref="InputException">The request does not suit the file.</exception>
    Job CreateJob(SearchRequest request);
}

using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Studies;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Files;

/// <summary>A user's file once it has been read: a table to search, or the design of a study.</summary>
internal interface IInput : IDisposable
{
    DataSet Data { get; }

    IReadOnlyList<string> Warnings { get; }

    /// <param name="admit">Told a table's rows and numeric columns before they are loaded, so that it can refuse them.</param>
    static IInput Read(
        InputFile file,
        SearchRequest request,
        CancellationToken cancellation,
        Action<int, int>? admit = null
    ) => request.Study == true ? StudyInput.Read(file) : Measurements.Read(file, request, cancellation, admit);

    /// <summary>Writes the result files. A local run and a cluster both come through here.</summary>
    /// <param name="create">Gives the stream for a file by its name. The caller closes it.</param>
    void Write(string inputName, SearchRequest request, Findings findings, Func<string, Stream> create);
}

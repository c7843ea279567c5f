using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Formats;

/// <summary>One opening of a file: how it is to be read, and what reading it leaves behind.</summary>
internal sealed record Reading(ReadOptions Options, CancellationToken Cancellation) : IDisposable
{
    private readonly List<ScratchFile> _scratch = [];

    /// <summary>What was guessed or passed over.</summary>
    public List<Warning> Notes { get; } = [];

    public void Note(string code, string message) => Notes.Add(new Warning(code, message));

    /// <summary>Keeps a temporary copy for as long as the table, and gives the way to open it.</summary>
    public Func<Stream> Keep(ScratchFile copy)
    {
        _scratch.Add(copy);
        return copy.OpenRead;
    }

    public void Dispose() => _scratch.ForEach(copy => copy.Dispose());
}

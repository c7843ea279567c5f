namespace CnmGrid.Cli.Output;

/// <summary>A job whose files are in a folder.</summary>
/// <param name="warnings">Those that have yet to be shown.</param>
/// <param name="result">Its result, where that is still at hand. A wide table's is slow to read back.</param>
internal sealed class Finished(string folder, IReadOnlyList<Warning> warnings, IStoredResult? result = null)
{
    public string Folder => folder;

    public IReadOnlyList<Warning> Warnings => warnings;

    public IStoredResult Result => result ??= ResultJson.Load(folder);
}

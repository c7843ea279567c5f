namespace CnmGrid.Tables.Columns;

/// <summary>
/// A column of names of classes or groups, as codes from 0 in order of appearance, and −1 where there is none.
/// </summary>
/// <param name="isVerbatim">Whether every cell but a blank one is a name, whatever --na says.</param>
internal sealed class Labels(string option, string name, int column, int rows, int most, bool isVerbatim = false)
{
    private readonly Dictionary<string, int> _codes = [];

    public string Name => name;

    public int[] Codes { get; } = new int[rows];

    public List<string> Classes { get; } = [];

    public string? At(int row) => Codes[row] < 0 ? null : Classes[Codes[row]];

    public void Read(int row, Record record)
    {
        // "None" or "-" can name a class, so only the plainest marks count as missing here.
        var text = (isVerbatim ? record.AsWritten(column) : record[column]).Text;
        if (text is "" || (!isVerbatim && text is "?" or "NA" or "NaN" or "N/A" or "#N/A" or "NULL"))
        {
            Codes[row] = -1;
            return;
        }

        if (_codes.TryAdd(text, Classes.Count))
        {
            Classes.Add(text);
        }

        Codes[row] =
            Classes.Count <= most
                ? _codes[text]
                : throw new InputException(
                    $"{option} column {Wording.Quote(name)} has more than {most} different values. "
                        + "Name a column with fewer."
                );
    }
}

namespace CnmGrid.Tables.Columns;

/// <summary>The column that --weights names.</summary>
internal sealed class RowWeights
{
    private const string Remedy = "Give a number from 0 to 1e12.";

    private readonly int _column;
    private readonly string _name;
    private readonly Readings _mark;

    public RowWeights(Table table, Survey survey, string name)
    {
        _column = ColumnNames.Find(table.Names, name, "--weights");
        _name = table.Names[_column];
        _mark = survey.Columns[_column].IsNumeric ? survey.Settle([_column], Remedy)[0].DecimalMark : Readings.Point;
        Values = new double[survey.Rows];
    }

    public double[] Values { get; }

    public void Read(int index, Record row)
    {
        if (!Limits.IsWeight(Values[index] = NumberText.Parse(row[_column], _mark)))
        {
            var fault = row[_column].Text.Trim() is { Length: > 0 } text
                ? $"{Wording.Quote(text)} is not a weight"
                : "the weight is missing";
            throw new InputException($"Line {row.Line}, column {Wording.Quote(_name)}: {fault}. {Remedy}");
        }
    }
}

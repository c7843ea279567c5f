namespace CnmGrid.Reports.Rows;

/// <summary>The columns that held one value when a model was fitted. A row with another is an outlier.</summary>
/// <param name="names">The columns of the rows to come, which may lack these.</param>
internal sealed class Constants(DataEntry data, IReadOnlyList<string> names)
{
    private readonly (int Place, ColumnConstant Constant)[] _watched =
    [
        .. from constant in data.Constants ?? []
        from place in ColumnNames.Matches(names, constant.Column).Take(1)
        select (place, constant),
    ];

    /// <summary>What is known of a row, with that it is an outlier if a constant has moved.</summary>
    public static Known Judge(string? slip, Known known) =>
        known.IsOutlier is null && slip is not null ? known with { IsOutlier = true } : known;

    /// <summary>Says which constant has moved. Null if none has.</summary>
    public string? Slip(Record row)
    {
        foreach (var (place, (column, value)) in _watched)
        {
            var cell = row[place];
            if (
                NumberText.Parse(cell, Readings.Point) != value
                && NumberText.Parse(cell, Readings.Comma) != value
                && NumberText.Classify(cell) != Readings.None
            )
            {
                return $"{Wording.Shorten(column, 40)} is {Wording.Shorten(cell.Text, 40)}, against {LevelText.Of(value)} in other rows";
            }
        }

        return null;
    }
}

namespace CnmGrid.Reports.Rows;

/// <summary>A row of the table that was given a cluster.</summary>
/// <param name="Number">From 1, as in rows.csv.</param>
/// <param name="Name">Its cell in the column that names rows; empty if there is none.</param>
/// <param name="Values">In the modelled columns, with NaN for a gap.</param>
/// <param name="Filled">The same with the numeric gaps filled.</param>
/// <param name="Group">Empty unless the search is by groups.</param>
/// <param name="Slip">See <see cref="Constants.Slip"/>.</param>
/// <param name="IsFar">See <see cref="RowsFile.IsFar"/>.</param>
internal readonly record struct AssignedRow(
    long Number,
    Record Record,
    Field Name,
    double[] Values,
    double[] Filled,
    Prediction Prediction,
    string Group,
    string? Slip,
    bool IsFar
);

/// <summary>Learns something from the rows, in their order, as rows.csv is written.</summary>
internal interface IRowWatcher
{
    /// <summary>Whether it looks at other cells of a row than those that are carried.</summary>
    bool NeedsCells => false;

    void See(in AssignedRow row);

    /// <summary>Told of a row that got no answer.</summary>
    void Miss(Record row) { }
}

namespace CnmGrid.Reports.Rows;

/// <summary>What a result says of a row.</summary>
/// <param name="Filled">The values that its model takes, with any gaps filled.</param>
internal readonly record struct RowAnswer(
    double[] Filled,
    Prediction Prediction,
    string Group = "",
    string? Slip = null
);

/// <summary>The columns of rows.csv between a row's number and its own values.</summary>
internal interface IRowAnswers
{
    IReadOnlyList<string> Headings { get; }

    /// <inheritdoc cref="IRowLayout.CarriesAll"/>
    bool CarriesAll { get; }

    /// <summary>Null for new rows.</summary>
    FittedRows? Fitted { get; }

    /// <summary>
    /// Writes a cell under each heading, on any thread. If the row cannot be scored, it writes none and returns null.
    /// </summary>
    /// <param name="index">The row's place in the table.</param>
    RowAnswer? Write(ICellOutput cells, long index, Record row, double[] values);
}

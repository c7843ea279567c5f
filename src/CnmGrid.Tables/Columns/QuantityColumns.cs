namespace CnmGrid.Tables.Columns;

/// <summary>Finds the columns whose numbers are written with units, as durations, or as rough values.</summary>
internal static class QuantityColumns
{
    /// <summary>
    /// Times that all lie before this hour do not go round the clock, so a straight scale suits them.
    /// </summary>
    private const double LatestDuration = 6;

    /// <summary>
    /// Each such column with its unit. Where kinds are not guessed, text stays text unless it is named.
    /// </summary>
    public static List<(int Column, string Unit)> Find(Survey survey, ColumnChoice choice, bool guessesKinds) =>
        [
            .. from j in choice.Wanted
            let column = survey.Columns[j]
            where column.Quantities.Count > 0 && (guessesKinds || column.IsNumeric || choice.Insists(j))
            let unit = UnitOf(column, choice.TypeOf(j), choice.Told.ContainsKey(j))
            where unit is not null
            select (j, unit),
        ];

    public static IEnumerable<Warning> Warnings(IEnumerable<Column> modelled) =>
        from column in modelled
        where column.Unit is not null
        select new Warning(
            "quantities",
            column.Unit == Units.None
                ? $"Read rough or shortened values in {Wording.Quote(column.Name)}, such as 67+ or 2k, "
                    + "as the numbers that they name."
                : $"Read {Wording.Quote(column.Name)} as numbers, in the unit {Wording.Quote(column.Unit!)}."
        );

    private static string? UnitOf(ColumnSurvey column, GivenType? type, bool isTold)
    {
        var isNumber = type is { Kind: ColumnKind.Number or ColumnKind.Count };
        var isLevels =
            (type is not null && (isTold || type.Levels is not null))
            || (column.Numbers == 0 && column.Spellings?.Count <= 2);
        var isClock =
            column.AreWordsClocks
            && column.Quantities.LatestClock >= LatestDuration
            && !TextColumns.NamesDuration(column.Name);
        var others = column.Words - column.Quantities.Count;
        return (!isNumber && (isLevels || isClock)) || others > ColumnSurvey.RareShare * (column.Numbers + column.Words)
            ? null
            : column.Quantities.Unit(column.Numbers);
    }
}

using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>Gives a column its kind: the one that it is told to have, or else the one that it seems to.</summary>
internal sealed class KindRules(Survey survey, ColumnChoice choice, bool guesses)
{
    /// <summary>
    /// Numbers with many words among them are a category only if they are as few as this, as in 1, 2, 3 and more.
    /// </summary>
    private const int MostMixedLevels = 12;

    /// <summary>
    /// The type under which a column's cells are read as text. Null if they are read as numbers, or not at all.
    /// </summary>
    public ColumnType? OfCells(Column column)
    {
        var seen = survey.Columns[column.Index];
        var given = choice.TypeOf(column.Index);
        var isTold = choice.Told.ContainsKey(column.Index);
        var guess = column.Content switch
        {
            _ when given is { Kind: ColumnKind.Number or ColumnKind.Count } || !(guesses || isTold) => null,
            Content.Empty => null,
            _ when given is { Levels: not null } => given,
            _ when given is { Kind: ColumnKind.Angle } => seen is { Words: > 0, AreWordsClocks: true } ? given : null,
            _ when seen.Words == 0 || (seen.HasRareWords && given?.Kind != ColumnKind.Category) => null,
            Content.Text when !choice.Insists(column.Index) => TextColumns.Guess(seen),
            _ => given ?? TextColumns.Guess(seen) ?? (column.IsNumeric ? null : new GivenType(ColumnKind.Category)),
        };
        return guess switch
        {
            null => null,
            { Kind: ColumnKind.Angle } => new ColumnType(
                column.Name,
                ColumnKind.Angle,
                period: guess.Period ?? ClockText.Period
            ),
            _ => new ColumnType(column.Name, ColumnKind.Category),
        };
    }

    /// <summary>
    /// A column that was read as text, with its final kind. Null if it is not worth modelling after all.
    /// </summary>
    /// <param name="read">Null if it had too many levels.</param>
    /// <exception cref="InputException">It cannot be what it is told to be, or it is numbers with faults.</exception>
    public ColumnValues? OfText(Column column, ColumnValues? read)
    {
        var insists = choice.Insists(column.Index);
        if (read is { Column.Type.Period: not null })
        {
            // A clock that only runs on, through midnight or not, orders the rows and says nothing of them.
            var falls = read.Values.Zip(read.Values.Skip(1)).Count(pair => pair.Second < pair.First);
            return insists || (falls > read.Values.Length / 10 && ColumnRoles.Distinct(read.Values, 2) > 1)
                ? read
                : null;
        }

        var levels = read?.Column.Type.Levels;
        var given = choice.TypeOf(column.Index);
        if (column.IsNumeric && given is null && !(levels?.Count <= MostMixedLevels))
        {
            survey.Settle([column.Index]);
        }

        if (read is null || !(insists || TextColumns.AreLevels(levels!.Count, read.Values.Count(double.IsFinite))))
        {
            return insists ? throw TooManyLevels(column) : null;
        }

        var isToldCategory = choice.Told.GetValueOrDefault(column.Index)?.Kind == ColumnKind.Category;
        var order = isToldCategory ? null : given?.Levels ?? WordScales.Order(levels!);
        return order is null || (order.Length == 2 && !choice.Told.ContainsKey(column.Index))
            ? Unordered(read)
            : Ordered(read, order);
    }

    /// <summary>A column of numbers with its kind. Null if it has a role that is not modelled.</summary>
    /// <param name="role">What it is instead of a measurement, if anything.</param>
    /// <param name="copies">How often each of the table's rows comes, in the mean.</param>
    /// <exception cref="InputException">It cannot be what it is told to be.</exception>
    public ColumnValues? OfNumbers(ColumnValues column, string? role, Lazy<double> copies)
    {
        var index = column.Column.Index;
        var isCode = role is Identifiers.Names or Identifiers.Postcodes or ColumnRoles.TwoValues;
        var type = choice.Told.GetValueOrDefault(index);
        if (type is null && guesses && (role is null || isCode))
        {
            var counts = choice.TypeOf(index) is null ? null : ValueCounts.Of([.. column.Values], weights: null);
            var isDeclared =
                counts is not null
                && role != ColumnRoles.TwoValues
                && TextColumns.AreLevels(counts.Values.Length, counts.Total);
            type = isDeclared
                ? choice.TypeOf(index)!
                : NumberKinds.Guess(column.Column.Name, column.Values, isCode, copies);
            type =
                type.Kind == ColumnKind.Category && column.Column.Unit is not (null or Units.None)
                    ? new GivenType(ColumnKind.Number)
                    : type;
            type = isCode && !isDeclared && type.Kind != ColumnKind.Category ? null : type;
        }

        return type switch
        {
            null => role is null || choice.AreNamed ? column : null,
            { Kind: ColumnKind.Category } => TextColumns.AsCategory(column) ?? throw TooManyLevels(column.Column),
            { Kind: ColumnKind.Angle } => column.As(
                new ColumnType(column.Column.Name, type.Kind, period: type.Period ?? 360)
            ),
            _ => column.As(new ColumnType(column.Column.Name, type.Kind)),
        };
    }

    private static InputException TooManyLevels(Column column) =>
        new(
            $"Column {Wording.Quote(column.Name)} has more than {Limits.Levels} levels. "
                + "Join the rare ones, or leave it out."
        );

    private ColumnValues Unordered(ColumnValues read) =>
        choice.Told.GetValueOrDefault(read.Column.Index)?.Kind == ColumnKind.Rating
            ? throw new InputException(
                $"The order of the levels of {Wording.Quote(read.Column.Name)} is not known: "
                    + $"{Wording.List(read.Column.Type.Levels!)}. "
                    + "Give it from the lowest, as in --types 'size=rating:small<medium<large'."
            )
            : read;

    private static ColumnValues Ordered(ColumnValues read, string[] order)
    {
        var rating = TextColumns.AsRating(read, order);
        var unplaced = read
            .Column.Type.Levels!.Where(level =>
                double.IsNaN(rating.Column.Type.ValueOf(level)) && !WordScales.IsNoAnswer(level)
            )
            .ToList();
        return unplaced.Count == 0
            ? rating
            : throw new InputException(
                $"The order that is given for {Wording.Quote(read.Column.Name)} lacks {Wording.List(unplaced)}. "
                    + "Add them, or name them as missing with --na."
            );
    }
}

using System.Text.RegularExpressions;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>Reads the columns whose cells are levels or times of day.</summary>
internal static partial class TextColumns
{
    /// <summary>With fewer rows than this for each, values name rows and not kinds of them.</summary>
    private const int LeastRowsPerLevel = 3;

    /// <summary>Whether so many different values in so many cells are the levels of something.</summary>
    public static bool AreLevels(int distinct, double cells) =>
        distinct is >= 2 and <= Limits.Levels && (distinct == 2 || cells >= LeastRowsPerLevel * distinct);

    public static bool NamesDuration(string name) => DurationName().IsMatch(Identifiers.Words(name));

    /// <summary>What the survey suggests that a column of text is. Null for dates, names and free text.</summary>
    public static GivenType? Guess(ColumnSurvey column)
    {
        if (column is { AreWordsClocks: true, Words: > 0, Numbers: 0 })
        {
            return NamesDuration(column.Name) ? null : new GivenType(ColumnKind.Angle);
        }

        if (column.Spellings is not { } spellings || column.IsDate)
        {
            return null;
        }

        // The survey keeps no numbers, which make at least one level more.
        var levels = DataColumn.LevelsOf(spellings);
        return AreLevels(levels.Length + Math.Sign(column.Numbers), spellings.Values.Sum() + column.Numbers)
            ? new GivenType(ColumnKind.Category)
            : null;
    }

    /// <summary>
    /// Each column as a category, or as hours if its type is an angle. Null for one with too many levels.
    /// </summary>
    public static ColumnValues?[] Read(Survey survey, IReadOnlyList<Column> columns)
    {
        var rows = survey.HeldRows;
        var values = columns.Select(_ => new double[rows]).ToArray();
        var spellings = columns
            .Select(_ => new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>())
            .ToArray();
        var i = 0;
        foreach (var row in columns.Count > 0 ? survey.Held([.. columns.Select(column => column.Index)]) : [])
        {
            for (var k = 0; k < values.Length && i < rows; k++)
            {
                values[k][i] = columns[k].Type.Period is null
                    ? IndexOf(row[columns[k].Index], spellings[k])
                    : columns[k].ValueIn(row);
            }

            i++;
        }

        return columns.Count == 0 || i == rows
            ?
            [
                .. columns.Select(
                    (column, k) =>
                        column.Type.Period is null
                            ? AsCategory(column, values[k], [.. spellings[k].Dictionary.Keys])
                            : new ColumnValues(column, values[k])
                ),
            ]
            : throw TableValues.Changed();
    }

    /// <summary>A column of numbers, with each different one as a level.</summary>
    public static ColumnValues? AsCategory(ColumnValues numbers)
    {
        var distinct = ValueCounts.Of([.. numbers.Values], weights: null).Values;
        var indices = Array.ConvertAll(numbers.Values, value =>
            double.IsNaN(value) ? value : Array.BinarySearch(distinct, value)
        );
        return AsCategory(numbers.Column, indices, Array.ConvertAll(distinct, LevelText.Of));
    }

    /// <summary>A category as a rating with these levels. Any other counts as missing.</summary>
    public static ColumnValues AsRating(ColumnValues category, IEnumerable<string> order)
    {
        var levels = category.Column.Type.Levels!;
        return Recoded(category, new ColumnType(category.Column.Name, ColumnKind.Rating, [.. order]), levels);
    }

    private static double IndexOf(Field cell, Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> spellings)
    {
        var text = cell.IsTyped ? cell.Text : cell.Span;
        if (spellings.TryGetValue(text, out var index))
        {
            return index;
        }

        var count = spellings.Dictionary.Count;
        return LevelText.IsMissing(cell) || count > ColumnSurvey.MostSpellings ? double.NaN : spellings[text] = count;
    }

    /// <param name="indices">Into the spellings.</param>
    private static ColumnValues? AsCategory(Column column, double[] indices, string[] spellings)
    {
        var counts = indices.Where(double.IsFinite).CountBy(index => spellings[(int)index]);
        var levels = spellings.Length > ColumnSurvey.MostSpellings ? null : DataColumn.LevelsOf(counts);
        return levels?.Length <= Limits.Levels
            ? Recoded(
                new ColumnValues(column, indices),
                new ColumnType(column.Name, ColumnKind.Category, levels),
                spellings
            )
            : null;
    }

    private static ColumnValues Recoded(ColumnValues column, ColumnType type, IReadOnlyList<string> texts)
    {
        double[] codes = [.. texts.Select(type.ValueOf)];
        return new ColumnValues(
            column.Column with
            {
                Type = type,
            },
            Array.ConvertAll(column.Values, index => double.IsNaN(index) ? index : codes[(int)index])
        );
    }

    [GeneratedRegex(@"\b(duration|elapsed|length|pace|lap|split|runtime|wait|delay|spent|taken|finish)\b")]
    private static partial Regex DurationName();
}

using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Columns;

/// <summary>What one full read shows of a column, in constant memory.</summary>
internal sealed partial class ColumnSurvey(string name)
{
    /// <summary>Words are rare up to this share of a column's cells. One alone is rare among ten.</summary>
    public const double RareShare = 0.05;

    /// <summary>A level may be spelt in several ways.</summary>
    public const int MostSpellings = 2 * Mixtures.Limits.Levels;

    private (long Line, string Text)? _word;
    private (long Line, string Text)? _pointOnly;
    private (long Line, string Text)? _commaOnly;
    private (long Line, string Text)? _ambiguous;
    private bool _ambiguousComma;
    private bool _hasFractions;
    private bool _hasLongNumbers;
    private long _infinities;

    public string Name => name;

    public long Numbers { get; private set; }

    public long Words { get; private set; }

    /// <summary>Each different word, with its number of cells. Null if there are too many.</summary>
    public Dictionary<string, int>? Spellings { get; private set; } = [];

    public QuantityTally Quantities { get; } = new();

    /// <summary>Whether every word is a time of day.</summary>
    public bool AreWordsClocks { get; private set; } = true;

    public bool HasRareWords =>
        Words > 0 && Spellings is not null && (Words <= RareShare * (Numbers + Words) || (Words == 1 && Numbers >= 9));

    /// <summary>The first cell that is neither a number nor missing.</summary>
    public (long Line, string Text)? FirstWord => _word;

    /// <summary>How many of the numbers are detection limits, such as &lt;0.5.</summary>
    public long Limits { get; private set; }

    public string? FirstLimit { get; private set; }

    public bool IsMostlyLimits => 2 * Limits > Numbers + Words;

    /// <summary>Whether a whole number of four digits or more starts with a zero, as postcodes do.</summary>
    public bool HasLeadingZeros { get; private set; }

    /// <summary>A few words among numbers are faults in a numeric column. They do not make it text.</summary>
    public bool IsNumeric => Numbers + _infinities > 0 && 2 * (Numbers + _infinities) >= Numbers + Words;

    public bool IsDate => _word is { } word && Date().IsMatch(word.Text);

    /// <summary>Whether its first word is one that laboratories write for a value below a detection limit.</summary>
    private bool IsUndetected => _word is { } word && Undetected().IsMatch(word.Text);

    /// <summary>The decimal marks that some cell of the column proves.</summary>
    public Readings Evidence => (_pointOnly is null ? 0 : Readings.Point) | (_commaOnly is null ? 0 : Readings.Comma);

    /// <summary>What it holds, as far as its cells tell.</summary>
    public (Content Content, string? Description) Holds =>
        this switch
        {
            { IsNumeric: true } => (Content.Measurement, null),
            { IsUndetected: true, Numbers: > 0 } => (Content.Text, "mostly values below a detection limit"),
            { Words: 0 } => (Content.Empty, "empty"),
            { IsDate: true } => (Content.Text, "dates"),
            _ => (Content.Text, Numbers > 0 ? "mostly text" : "text"),
        };

    /// <summary>The type that holds all its cells without loss.</summary>
    public CellType Stored =>
        this switch
        {
            { Numbers: 0, Spellings: { Count: > 0 } words } when words.Keys.All(word => bool.TryParse(word, out _)) =>
                CellType.Flag,
            { Words: > 0 } or { Numbers: 0 } or { Limits: > 0 } or { HasLeadingZeros: true } => CellType.Text,
            _ when _commaOnly is not null || _ambiguousComma => CellType.Text,
            { _hasFractions: true } => CellType.Number,
            _ => _hasLongNumbers ? CellType.Text : CellType.Whole,
        };

    /// <summary>One for each of a table's columns, before any row is read.</summary>
    public static ColumnSurvey[] For(Table table) => [.. table.Names.Select(name => new ColumnSurvey(name))];

    /// <summary>Adds to each column what was seen of the rows that follow.</summary>
    public static void Add(ColumnSurvey[] columns, ColumnSurvey[] later)
    {
        for (var j = 0; j < columns.Length; j++)
        {
            columns[j].Add(later[j]);
        }
    }

    /// <returns>Its value under a decimal point, or NaN.</returns>
    public double Add(Field field, long line)
    {
        var readings = PlainNumber.Read(field.Span, out var value);
        if (readings == Readings.None)
        {
            readings = NumberText.Classify(field);
            value = readings == Readings.None ? double.NaN : NumberText.Parse(field, Readings.Point);
        }

        switch (readings)
        {
            case Readings.None:
                return AddOther(field, line);
            case Readings.Either:
                HasLeadingZeros |= field.Span is ['0', _, _, _, ..];
                _hasFractions |= !double.IsInteger(value);
                _hasLongNumbers |= Math.Abs(value) >= 1L << 53;
                break;
            case Readings.Point:
                _pointOnly ??= (line, field.Text);
                _hasFractions = true;
                break;
            case Readings.Comma:
                _commaOnly ??= (line, field.Text);
                break;
            default:
                _ambiguous ??= (line, field.Text);
                _ambiguousComma |= field.Span.Contains(',');
                _hasFractions = true;
                break;
        }

        Numbers++;
        return value;
    }

    /// <summary>The decimal mark to read the column with.</summary>
    /// <param name="elsewhere">The marks that the file's other numeric columns prove.</param>
    /// <param name="remedy">For a cell that is not a number, if not the usual one.</param>
    /// <param name="sparesWords">Whether rare words count as missing.</param>
    /// <exception cref="InputException">A cell is not a number, or the mark cannot be told.</exception>
    public Readings Settle(Table table, Readings elsewhere, string? remedy, bool sparesWords)
    {
        InputException Fault((long Line, string Text) cell, string fault) =>
            new($"Line {cell.Line}, column {Wording.Quote(name)}: {Wording.Quote(cell.Text)} {fault}");
        if (_word is { } word && !(sparesWords && HasRareWords))
        {
            var others = Words > 1 ? $" (nor are {Wording.Count(Words - 1, "other cell")} of the column)" : "";
            var cause = IsUndetected
                ? " It looks like a value below a detection limit: write the limit, as in <0.5."
                : "";
            var header =
                word.Line == table.FirstLine ? $" If that line holds the names, give --header-line {word.Line}." : "";
            throw Fault(
                word,
                $"is not a finite number{others}.{cause} "
                    + $"{remedy ?? "Correct it, name it as missing with --na, or leave the column out with --exclude."}{header}"
            );
        }

        if (table.Options.DecimalMark is { } given)
        {
            return (given == Readings.Point ? _commaOnly : _pointOnly) is { } misfit
                ? throw Fault(
                    misfit,
                    $"is not a number with a decimal {(given == Readings.Point ? "point" : "comma")}. Correct it, "
                        + "or check --decimal."
                )
                : given;
        }

        if (_pointOnly is { } point && _commaOnly is { } comma)
        {
            var (early, late) = point.Line < comma.Line ? (point, comma) : (comma, point);
            throw Fault(
                late,
                $"has another decimal mark than {Wording.Quote(early.Text)} on line {early.Line}. "
                    + "Use one mark throughout the column."
            );
        }

        if (Evidence != Readings.None || _ambiguous is not { } ambiguous)
        {
            return Evidence == Readings.Comma ? Readings.Comma : Readings.Point;
        }

        // With nothing to go by, 1.234 is a decimal, unless semicolons suggest a country where it is not.
        // In a file of commas, another column's "1,3" may be a list, which is too little to make 1.234 a thousand times
        // larger.
        if (elsewhere == Readings.Point || (elsewhere == Readings.Comma && (_ambiguousComma || table.Delimiter != ',')))
        {
            return elsewhere;
        }

        return elsewhere == Readings.None && !_ambiguousComma && table.Delimiter != ';'
            ? Readings.Point
            : throw Fault(
                ambiguous,
                "could have a decimal mark or a thousands separator. "
                    + "Say which the file uses with --decimal point or --decimal comma."
            );
    }

    private void Add(ColumnSurvey later)
    {
        _word ??= later._word;
        _pointOnly ??= later._pointOnly;
        _commaOnly ??= later._commaOnly;
        _ambiguous ??= later._ambiguous;
        _ambiguousComma |= later._ambiguousComma;
        _hasFractions |= later._hasFractions;
        _hasLongNumbers |= later._hasLongNumbers;
        _infinities += later._infinities;
        Numbers += later.Numbers;
        Words += later.Words;
        Limits += later.Limits;
        Quantities.Add(later.Quantities);
        FirstLimit ??= later.FirstLimit;
        HasLeadingZeros |= later.HasLeadingZeros;
        AreWordsClocks &= later.AreWordsClocks;
        Spellings = later.Spellings is null ? null : Spellings;
        foreach (var (word, cells) in later.Spellings ?? [])
        {
            Count(word, cells);
        }
    }

    /// <summary>A cell that is no plain number: a gap, a limit or a word.</summary>
    private double AddOther(Field field, long line)
    {
        if (NumberText.IsMissing(field))
        {
            if (LevelText.IsNone(field))
            {
                Count(field.Span, 1);
            }

            return double.NaN;
        }

        if (NumberText.IsLimit(field))
        {
            Limits++;
            FirstLimit ??= field.Text;
            return Add(NumberText.LimitOf(field)!.Value, line);
        }

        Words++;
        _infinities += (field.IsTyped ? double.IsInfinity(field.Number) : NumberText.IsInfinity(field.Span)) ? 1 : 0;
        _word ??= (line, field.Text);
        Quantities.Add(field);
        AreWordsClocks = AreWordsClocks && !double.IsNaN(ClockText.Parse(field));
        Count(field.IsTyped ? field.Text : field.Span, 1);
        return double.NaN;
    }

    private void Count(ReadOnlySpan<char> word, int cells)
    {
        if (Spellings is not null)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(
                Spellings.GetAlternateLookup<ReadOnlySpan<char>>(),
                word,
                out _
            ) += cells;
            Spellings = Spellings.Count <= MostSpellings ? Spellings : null;
        }
    }

    [GeneratedRegex(@"^(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}|\d\d?:\d\d)")]
    private static partial Regex Date();

    [GeneratedRegex(
        @"^(<\s*[a-z]*(l|lod|loq)|n\.?d\.?|b\.?d\.?l?\.?|bl?o?q|bql|l?lo[dq]|not detected|non-?detect|undetected|trace)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Undetected();
}

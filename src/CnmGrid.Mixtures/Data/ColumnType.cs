using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace CnmGrid.Mixtures;

/// <summary>What a modelled column holds.</summary>
public enum ColumnKind
{
    /// <summary>A measurement.</summary>
    Number,

    /// <summary>Whole numbers from 0, many of which are tied.</summary>
    Count,

    /// <summary>A few ordered values, in numbers or in words.</summary>
    Rating,

    /// <summary>Levels in no order, such as yes and no.</summary>
    Category,

    /// <summary>A direction or a time of day, whose end lies beside its start.</summary>
    Angle,
}

/// <summary>A modelled column: its name, its kind, and how its cells become the numbers of a row.</summary>
public sealed record ColumnType
{
    [JsonConstructor]
    internal ColumnType(
        string name,
        ColumnKind kind,
        IReadOnlyList<string>? levels = null,
        double? period = null,
        IReadOnlyList<string>? indicators = null
    )
    {
        Indicators = indicators;
        Name = name;
        Kind = kind;
        Levels = levels;
        Period = period;
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>What it holds.</summary>
    [JsonConverter(typeof(KindNames))]
    public ColumnKind Kind { get; }

    /// <summary>For a category, or a rating in words. A row holds the index of its level, from 0.</summary>
    public IReadOnlyList<string>? Levels { get; }

    /// <summary>For an angle: a whole turn in its units, such as 360 or 24.</summary>
    public double? Period { get; }

    /// <summary>
    /// For a category that a file gave as one-hot columns: the name of each level's. A level beyond them is that of a
    /// row of zeros.
    /// </summary>
    public IReadOnlyList<string>? Indicators { get; }

    /// <summary>Whether it is among the columns of a component's mean and covariance.</summary>
    internal bool IsNumeric => Kind < ColumnKind.Category;

    /// <summary>Whether its ties are spread before it is fitted.</summary>
    internal bool IsOrdinal => Kind is ColumnKind.Count or ColumnKind.Rating;

    /// <summary>In a row the numeric columns come first, then the categories, and then the angles.</summary>
    internal int Rank => IsNumeric ? 0 : (int)Kind;

    private static ConditionalWeakTable<IReadOnlyList<string>, Dictionary<string, int>> Indices { get; } = [];

    /// <summary>
    /// What a row holds for a cell: the index of its level, whatever its case and spaces, or else its number. NaN for a
    /// missing value and for an unknown level.
    /// </summary>
    public double ValueOf(string? text)
    {
        if (Levels is null)
        {
            return double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;
        }

        var indices = Indices.GetValue(Levels, IndexOf);
        return
            text is not null
            && (indices.TryGetValue(text, out var index) || indices.TryGetValue(KeyOf(text), out index))
            ? index
            : double.NaN;
    }

    /// <summary>The level or the number that a row's value stands for. Empty for NaN.</summary>
    public string TextOf(double value) =>
        double.IsNaN(value)
            ? ""
            : Levels?[(int)Math.Clamp(Math.Round(value), 0, Levels.Count - 1)]
                ?? value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Spellings with one key are one level. So are 1 and 1.0.</summary>
    internal static string KeyOf(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && Math.Abs(number) < 1e15
            ? (number + 0).ToString(CultureInfo.InvariantCulture)
            : string.Concat(text.Where(letter => !char.IsWhiteSpace(letter))).ToLowerInvariant();

    private static Dictionary<string, int> IndexOf(IReadOnlyList<string> levels) =>
        levels
            .SelectMany((level, index) => new[] { (level, index), (KeyOf(level), index) })
            .DistinctBy(pair => pair.Item1)
            .ToDictionary();

    internal sealed class KindNames()
        : JsonStringEnumConverter<ColumnKind>(JsonNamingPolicy.CamelCase, allowIntegerValues: false);
}

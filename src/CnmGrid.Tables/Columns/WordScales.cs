using System.Globalization;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Columns;

/// <summary>Knows the order of the usual English words for a rating.</summary>
internal static partial class WordScales
{
    private const int LeastLevels = 3;

    /// <summary>Scales that run from one end, the lowest first.</summary>
    private static readonly string[][] Ladders =
    [
        .. new[]
        {
            "never|almost never|very rarely|rarely|seldom|occasionally|sometimes|regularly|often|frequently|usually"
                + "|very often|very frequently|most of the time|almost always|always",
            "never|yearly|monthly|weekly|daily",
            "none|minimal|slight|mild|moderate|severe|very severe|extreme",
            "not at all|very little|a little|slightly|somewhat|moderately|quite a bit|very|a lot|very much"
                + "|a great deal|extremely",
            "not at all|several days|more than half the days|nearly every day",
            "xxs|xs|s|m|l|xl|xxl",
        }.Select(ladder => ladder.Split('|').Select(ColumnType.KeyOf).ToArray()),
    ];

    /// <summary>
    /// The levels from the lowest to the highest, without any that decline to answer. Null if they are no scale.
    /// </summary>
    public static string[]? Order(IEnumerable<string> levels)
    {
        var answers = levels.Where(level => !IsNoAnswer(level)).ToArray();
        var keys = Array.ConvertAll(answers, ColumnType.KeyOf);
        IEnumerable<Func<string, double?>> scales =
        [
            PlaceByNumber,
            .. Ladders.Select(ladder =>
                (Func<string, double?>)(key => Array.IndexOf(ladder, key) is >= 0 and var place ? place : null)
            ),
            PlaceBetweenPoles,
        ];
        var places = scales
            .Select(scale => keys.Select(scale).ToArray())
            .FirstOrDefault(found => found.OfType<double>().Distinct().Count() == keys.Length);
        return answers.Length < LeastLevels || places is null
            ? null
            : [.. answers.Zip(places).OrderBy(pair => pair.Second).Select(pair => pair.First)];
    }

    /// <summary>Such an answer lies nowhere on a scale, and counts as missing.</summary>
    public static bool IsNoAnswer(string level) => NoAnswer().IsMatch(ColumnType.KeyOf(level));

    /// <summary>As in "1 - Poor".</summary>
    private static double? PlaceByNumber(string key) =>
        Numbered().Match(key) is { Success: true } match
            ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    /// <summary>A word for one side, made weaker or stronger, or a word for the middle.</summary>
    private static double? PlaceBetweenPoles(string key)
    {
        if (Middle().IsMatch(key))
        {
            return 0;
        }

        if (Pole().Match(key) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        string[] degrees = ["faint", "weak", "plain", "strong", "utter"];
        var degree = 1 + Array.FindLastIndex(degrees, name => parts[name].Success);
        var isLow = parts["low"].Success != parts["not"].Success;
        return (parts["end"].Success ? degrees.Length + 1 : degree) * (isLow ? -1 : 1);
    }

    [GeneratedRegex(
        @"^(don['’]?tknow|donotknow|notsure|noopinion|noanswer|notapplicable|prefernotto(say|answer)|refused)$"
    )]
    private static partial Regex NoAnswer();

    [GeneratedRegex(@"^([0-9]{1,2})([-–=.:)(]+\p{L}.*)?$")]
    private static partial Regex Numbered();

    [GeneratedRegex(@"^(neutral|neither.*|undecided|medium|med|mid|middle|moderate|average|normal|fair|ok|okay)$")]
    private static partial Regex Middle();

    [GeneratedRegex(
        @"^((?<utter>(?<not>notatall))|(?<not>not))?((?<faint>slightly|alittle|mildly)|(?<weak>somewhat|moderately"
            + @"|fairly|rather|tendto)|(?<strong>very|strongly|highly)|(?<utter>extremely|completely|totally)"
            + @"|(?<plain>))"
            + @"((?<low>disagree|dissatisfied|unsatisfied|unlikely|unimportant|unhappy|inaccurate|negative|bad|poor"
            + @"|low|small|difficult|belowaverage|(?<end>terrible|awful))"
            + @"|agree|satisfied|likely|important|happy|accurate|positive|good|high|large|big|easy|aboveaverage"
            + @"|(?<end>excellent|outstanding))$"
    )]
    private static partial Regex Pole();
}

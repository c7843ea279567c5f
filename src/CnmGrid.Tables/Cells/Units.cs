using System.Collections.Frozen;

namespace CnmGrid.Tables.Cells;

/// <summary>The units that are converted into each other.</summary>
internal static class Units
{
    public const string Seconds = "s";

    /// <summary>Of a plain number, which may be written with k or M.</summary>
    public const string None = "";

    /// <summary>Each gives the sizes of the units of one kind of quantity, by their spellings.</summary>
    private static readonly FrozenDictionary<string, double>[] Kinds =
    [
        Kind(("", 1), ("k", 1e3), ("m mn million", 1e6), ("b bn billion", 1e9)),
        Kind(
            ("nm", 1e-9),
            ("µm μm um", 1e-6),
            ("mm", 1e-3),
            ("cm", 0.01),
            ("m metre meter", 1),
            ("km", 1e3),
            ("in inch inches \" ″", 0.0254),
            ("ft foot feet ' ′", 0.3048),
            ("yd yard", 0.9144),
            ("mi mile", 1609.344)
        ),
        Kind(
            ("ns", 1e-9),
            ("µs μs us", 1e-6),
            ("ms", 1e-3),
            ("s sec second", 1),
            ("min m minute", 60),
            ("h hr hour", 3600),
            ("d day", 86_400),
            ("w wk week", 604_800),
            ("mo month", 2_629_800),
            ("y yr year", 31_557_600)
        ),
        Kind(
            ("ng", 1e-9),
            ("µg μg ug mcg", 1e-6),
            ("mg", 1e-3),
            ("g gram", 1),
            ("kg kilo kilogram", 1e3),
            ("t tonne", 1e6),
            ("oz ounce", 28.349523125),
            ("lb pound", 453.59237),
            ("st stone", 6350.29318)
        ),
        Kind(("µl μl ul", 1e-6), ("ml cc", 1e-3), ("cl", 0.01), ("dl", 0.1), ("l litre liter", 1)),
        Kind(
            ("b byte", 1),
            ("kb", 1e3),
            ("mb", 1e6),
            ("gb", 1e9),
            ("tb", 1e12),
            ("kib ki", 1L << 10),
            ("mib mi", 1L << 20),
            ("gib gi", 1L << 30),
            ("tib ti", 1L << 40)
        ),
        Kind(("hz", 1), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9)),
        Kind(("km/h kmh kph", 1), ("m/s", 3.6), ("mph", 1.609344), ("kn knot", 1.852)),
        Kind(("m2 m² sqm", 1), ("ft2 ft² sqft", 0.09290304), ("ha", 1e4), ("acre", 4046.8564224), ("km2 km²", 1e6)),
        Kind(("w", 1), ("kw", 1e3)),
        Kind(("wh", 1), ("kwh", 1e3)),
    ];

    /// <summary>How many of one unit make another. NaN if they measure different things, or one is not known.</summary>
    public static double Ratio(string from, string to) =>
        AreSame(from, to)
            ? 1
            : Kinds.Select(kind => SizeIn(kind, from) / SizeIn(kind, to)).FirstOrDefault(double.IsFinite, double.NaN);

    private static bool AreSame(string a, string b) =>
        Singular(a).Equals(Singular(b), StringComparison.OrdinalIgnoreCase);

    private static string Singular(string unit) => unit is [_, _, .., 's'] ? unit[..^1] : unit;

    private static double SizeIn(FrozenDictionary<string, double> kind, string unit) =>
        kind.GetValueOrDefault(unit, kind.GetValueOrDefault(Singular(unit), double.NaN));

    private static FrozenDictionary<string, double> Kind(params (string Spellings, double Size)[] units) =>
        units
            .SelectMany(unit => unit.Spellings.Split(' ').Select(name => KeyValuePair.Create(name, unit.Size)))
            .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);
}

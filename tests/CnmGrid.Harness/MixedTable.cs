using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Harness;

/// <summary>A table with columns of any kind, whose groups are known because its rows were drawn from them.</summary>
internal sealed record MixedTable(string[] Names, string[][] Rows, int[] Truth)
{
    private static readonly string[] Letters = ["a", "b", "c", "d", "e", "f", "g", "h"];
    private static readonly string[] Answers = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"];

    /// <summary>A battery of kinds of table, each drawn from a seed. Those with one group have no clusters.</summary>
    public static IReadOnlyDictionary<string, Func<long, MixedTable>> Kinds { get; } =
        new Dictionary<string, Func<long, MixedTable>>
        {
            ["levels"] = seed =>
                Of(4, 120, seed, (g, r) => Many("c", 10, j => Level(r, (g + (j * (1 + (g % 2)))) % 5, 5, 0.7))),
            ["few levels"] = seed => Of(2, 150, seed, (g, r) => Many("c", 4, _ => Level(r, g, 3, 0.85))),
            ["yes/no"] = seed => Of(4, 150, seed, (g, r) => Many("item", 16, j => Chance(r, j % 4 == g ? 0.85 : 0.15))),
            ["overlapping yes/no"] = seed =>
                Of(2, 200, seed, (g, r) => Many("item", 8, _ => Chance(r, g == 0 ? 0.3 : 0.7))),
            ["levels with a trait"] = seed =>
                Of(2, 400, seed, (g, r) =>
                    r.NextNormal() is var trait
                        ? Many("item", 14, j =>
                            (3 * g) - 1.5 + (j % 2 == 0 ? trait : -trait) + r.NextNormal() > 0 ? "y" : "n"
                        )
                        : []
                ),
            ["small classes"] = seed =>
                Of(5, 20, seed, (g, r) =>
                    Many("item", 20, j => Chance(r, new RandomStream(seed, g, j).Next(2) == 0 ? 0.08 : 0.92))
                ),
            ["small classes, near and far"] = seed =>
                Of(3, 25, seed, (g, r) => Many("item", 16, j => Chance(r, g == 2 || (g == 1 && j < 5) ? 0.88 : 0.12))),
            ["many classes"] = seed =>
                Of(12, 50, seed, (g, r) => Many("c", 24, j => Level(r, new RandomStream(seed, g, j).Next(3), 3, 0.7))),
            ["uneven classes"] = seed =>
                Of(10, 40, seed, (g, r) =>
                    Many("c", 16, j =>
                        Level(r, new RandomStream(seed, ((int[])[0, 0, 0, 0, 1, 1, 1, 2, 2, 3])[g], j).Next(2), 3, 0.55)
                    )
                )
                    is var table
                    ? table with
                    {
                        Truth = Array.ConvertAll(table.Truth, g => ((int[])[0, 0, 0, 0, 1, 1, 1, 2, 2, 3])[g]),
                    }
                    : null!,
            ["two long traits"] = seed =>
                Of(2, 150, seed, (g, r) =>
                    r.NextNormal() is var trait
                        ? Many("item", 40, j => (j < 10 ? (3 * g) - 1.5 : 1.2 * trait) + r.NextNormal() > 0 ? "y" : "n")
                        : []
                ),
            ["none in a long yes/no trait"] = seed =>
                Of(1, 200, seed, (_, r) =>
                    r.NextNormal() is var trait
                        ? Many("item", 30, j => trait + r.NextNormal() > (j - 15) * 0.05 ? 1 : 0)
                        : []
                ),
            ["none in a long trait"] = seed =>
                Of(1, 400, seed, (_, r) =>
                    r.NextNormal() is var trait ? Many("q", 24, _ => Rating(r, 3 + trait, 5)) : []
                ),
            ["classes with two traits"] = seed =>
                Of(3, 600, seed, (g, r) =>
                    (double[])[r.NextNormal(), r.NextNormal()] is var traits
                        ? Many("item", 24, j =>
                            (j % 3 == g ? 1.4 : -1.4)
                                + (0.9 * traits[j % 2] * (j % 4 < 2 ? 1 : -1))
                                + (0.6 * r.NextNormal())
                            > 0
                                ? "y"
                                : "n"
                        )
                        : []
                ),
            ["classes with linked columns"] = seed =>
                Of(2, 1000, seed, (g, r) =>
                    (int[])[r.Next(3), r.Next(3), r.Next(3)] is var links
                        ? Many("c", 14, j => j < 6 ? Level(r, links[j / 2], 3, 0.85) : Level(r, g, 3, 0.6))
                        : []
                ),
            ["weak in both"] = seed =>
                Of(3, 200, seed, (g, r) =>
                    [
                        .. Many("m", 3, j => Normal(r, j == g ? 2 : 0)),
                        .. Many("c", 5, j => Level(r, (g + j) % 3, 3, 0.6)),
                    ]
                ),
            ["a linked pair"] = seed =>
                Of(3, 200, seed, (g, r) =>
                    r.Next(3) is var pair
                        ?
                        [
                            .. Many("m", 3, j => Normal(r, j == g ? 5 : 0)),
                            .. Many("c", 2, _ => Level(r, pair, 3, 0.7)),
                            .. Many("tag", 3, _ => Level(r, 0, 3, 0)),
                        ]
                        : []
                ),
            ["a category that shifts"] = seed =>
                Of(2, 300, seed, (g, r) =>
                    r.Next(2) is var side
                        ?
                        [
                            .. Many("m", 3, j => Normal(r, j == 0 ? 7 * g : 1.2 * side)),
                            ("side", Letters[side]),
                            .. Many("tag", 3, _ => Level(r, 0, 3, 0)),
                        ]
                        : []
                ),
            ["near classes beside a category"] = seed =>
                Of(3, 200, seed, (g, r) =>
                    r.Next(2) is var side
                        ?
                        [
                            .. Many("m", 3, j => Normal(r, j == g ? 2.4 : 0)),
                            ("size", Normal(r, 2 * side)),
                            ("side", Letters[side]),
                            .. Many("tag", 4, _ => Level(r, 0, 3, 0)),
                        ]
                        : []
                ),
            ["idle levels"] = seed =>
                Of(3, 200, seed, (g, r) => Many("c", 100, j => Level(r, g, 4, j % 20 == 0 ? 0.85 : 0))),
            ["idle numbers"] = seed =>
                Of(2, 200, seed, (g, r) => Many("m", 120, j => Normal(r, j % 40 == 0 ? 3 * g : 0))),
            ["correlated idle numbers"] = seed =>
                Of(3, 150, seed, (g, r) =>
                    r.NextNormal() is var factor ? Many("m", 60, j => Normal(r, j < 3 ? (j == g ? 4 : 0) : factor)) : []
                ),
            ["ratings"] = seed => Of(3, 150, seed, (g, r) => Many("q", 12, j => Rating(r, j % 3 == g ? 5.5 : 2.5, 7))),
            ["ratings in words"] = seed =>
                Of(2, 200, seed, (g, r) => Many("q", 8, j => Answers[Rating(r, j % 2 == g ? 4.2 : 1.8, 5) - 1])),
            ["a group at the floor"] = seed =>
                Of(2, 300, seed, (g, r) => Many("q", 8, _ => Rating(r, g == 0 ? 0.5 : 6 + (2 * r.NextNormal()), 10))),
            ["counts"] = seed => Of(3, 150, seed, (g, r) => Many("k", 6, j => Poisson(r, j % 3 == g ? 9 : 1.5))),
            ["one telling count"] = seed =>
                Of(2, 200, seed, (g, r) => [("visits", Poisson(r, g == 0 ? 1.5 : 14)), ("calls", Poisson(r, 2))]),
            ["standardised counts"] = seed =>
                Of(2, 400, seed, (g, r) =>
                    [
                        .. Many("m", 3, j => Normal(r, j == 0 ? 4.5 * g : 0)),
                        .. Many("k", 3, _ => $"{(Poisson(r, 0.5) - 0.5) / Math.Sqrt(0.5):F4}"),
                    ]
                ),
            ["logarithms of long-tailed counts"] = seed =>
                Of(2, 400, seed, (g, r) =>
                    [
                        .. Many("m", 3, j => Normal(r, j == 0 ? 4.5 * g : 0)),
                        .. Many("k", 3, _ => $"{PortableMath.Log(1 + Poisson(r, 1.5 * r.NextGamma(1))):F4}"),
                    ]
                ),
            ["a list of prices"] = seed =>
                Of(2, 400, seed, (g, r) =>
                    [.. Many("m", 3, j => Normal(r, j == 0 ? 4.5 * g : 0)), ("price", Price(r, seed))]
                ),
            ["directions"] = seed =>
                Of(3, 150, seed, (g, r) =>
                    [("heading", (int)(720 + (120 * g) + (15 * r.NextNormal())) % 360), ("speed", Normal(r, 10))]
                ),
            ["times"] = seed =>
                Of(2, 200, seed, (g, r) =>
                    [
                        ("time", TimeOnly.MinValue.AddHours((12 * g) + (1.5 * r.NextNormal())).ToString("HH:mm")),
                        ("amount", Normal(r, 10)),
                    ]
                ),
            ["none in levels"] = seed =>
                Of(1, 600, seed, (_, r) =>
                    [.. Many("m", 2, _ => Normal(r, 0)), .. Many("c", 8, j => Level(r, 0, 2 + (j % 4), 0.2))]
                ),
            ["none but a category"] = seed =>
                Of(1, 800, seed, (_, r) =>
                    r.Next(2) is var side
                        ?
                        [
                            .. Many("m", 2, j => Normal(r, 1.2 * j * side)),
                            ("side", Letters[side]),
                            .. Many("tag", 3, _ => Level(r, 0, 3, 0)),
                        ]
                        : []
                ),
            ["none but two categories"] = seed =>
                Of(1, 900, seed, (_, r) =>
                    (int[])[r.Next(2), r.Next(2)] is var sides
                        ?
                        [
                            .. Many("m", 3, j => Normal(r, j < 2 ? 1.5 * sides[j] : 0)),
                            .. Many("side", 2, j => Letters[sides[j]]),
                            .. Many("tag", 3, _ => Level(r, 0, 3, 0)),
                        ]
                        : []
                ),
            ["none in a list of prices"] = seed =>
                Of(1, 800, seed, (_, r) => [.. Many("m", 2, _ => Normal(r, 0)), ("price", Price(r, seed))]),
            ["none in a trait"] = seed =>
                Of(1, 1500, seed, (_, r) =>
                    r.NextNormal() is var trait ? Many("q", 10, j => Rating(r, 3 + (0.2 * j) + (1.2 * trait), 5)) : []
                ),
            ["none in a trait at its floor"] = seed =>
                Of(1, 1000, seed, (_, r) =>
                    r.NextNormal() is var trait ? Many("q", 8, _ => Rating(r, 1.2 + (1.8 * trait), 4)) : []
                ),
            ["none in a yes/no trait"] = seed =>
                Of(1, 800, seed, (_, r) =>
                    r.NextNormal() is var trait
                        ? Many("item", 10, j => trait + r.NextNormal() > (j - 5) * 0.2 ? 1 : 0)
                        : []
                ),
            ["none in long-tailed counts"] = seed =>
                Of(1, 800, seed, (_, r) =>
                    r.NextGamma(1.5) is var rate ? Many("k", 4, j => Poisson(r, rate * (0.5 + j))) : []
                ),
        };

    /// <summary>As CSV.</summary>
    public string Text => string.Concat(Rows.Prepend(Names).Select(row => string.Join(',', row) + "\n"));

    /// <summary>Draws from each group in turn.</summary>
    public static MixedTable Of(
        int groups,
        int each,
        long seed,
        Func<int, RandomStream, IEnumerable<(string Name, object Cell)>> draw
    )
    {
        var random = new RandomStream(seed, groups, each);
        int[] truth = [.. Enumerable.Range(0, groups * each).Select(i => i % groups)];
        var rows = Array.ConvertAll(truth, group => draw(group, random).ToArray());
        return new MixedTable(
            [.. rows[0].Select(cell => cell.Name)],
            Array.ConvertAll(rows, row => Array.ConvertAll(row, cell => $"{cell.Cell}")),
            truth
        );
    }

    public static (string, object)[] Many(string stem, int count, Func<int, object> cell) =>
        [.. Enumerable.Range(0, count).Select(j => ($"{stem}{j}", cell(j)))];

    public static double Normal(RandomStream random, double mean) => Math.Round(mean + random.NextNormal(), 3);

    public static int Chance(RandomStream random, double chance) => random.NextDouble() < chance ? 1 : 0;

    /// <summary>A group's own level with some chance, and otherwise any.</summary>
    public static string Level(RandomStream random, int own, int levels, double chance) =>
        Letters[random.NextDouble() < chance ? own : random.Next(levels)];

    public static int Rating(RandomStream random, double mean, int top) =>
        (int)Math.Clamp(Math.Round(mean + (0.9 * random.NextNormal())), 1, top);

    public static int Poisson(RandomStream random, double rate)
    {
        var count = 0;
        for (var clock = random.NextGamma(1); clock < rate; clock += random.NextGamma(1))
        {
            count++;
        }

        return count;
    }

    /// <summary>Of one of a shop's 25 products, of which the first sell most.</summary>
    public static double Price(RandomStream random, long shop)
    {
        var product = new RandomStream(shop, Math.Min(random.Next(25), random.Next(25)));
        return Math.Round(PortableMath.Exp(3 + (0.5 * product.NextNormal()))) - 0.01;
    }

    /// <summary>The adjusted Rand index. With one true group it is 1 for one cluster, and otherwise 0.</summary>
    public double ScoreOf(IEnumerable<int> clusters) => Simulated.AdjustedRand(Truth, clusters);

    public string Write(string path)
    {
        File.WriteAllText(path, Text);
        return path;
    }
}

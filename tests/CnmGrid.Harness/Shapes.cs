using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Harness;

/// <summary>
/// Tables of measurements whose clusters have known shapes. The seed picks their sizes and places too.
/// </summary>
internal static class Shapes
{
    private delegate double[] Draw(RandomStream random);

    /// <summary>Those whose names start with "none" have no clusters.</summary>
    public static IReadOnlyDictionary<string, Func<long, Simulated>> Kinds { get; } =
        new Dictionary<string, Func<RandomStream, IEnumerable<Part>>>
        {
            ["touching"] = r => Centres(r, 4 + r.Next(4), 2, 4.5).Select(c => new Part(Blob(c, 1), 40 + r.Next(60))),
            ["touching and long"] = r => Centres(r, 6 + r.Next(9), 2, 3.8).Select(c => new Part(Blob(c, 1), 200)),
            ["touching in 5 columns"] = r => Centres(r, 3 + r.Next(4), 5, 4).Select(c => new Part(Blob(c, 1), 70)),
            ["overlapping"] = r => Centres(r, 2 + r.Next(3), 6, 3).Select(c => new Part(Blob(c, 1), 100)),
            ["many"] = r => Centres(r, 25 + r.Next(30), 2, 8).Select(c => new Part(Blob(c, 1), 15 + r.Next(20))),
            ["many in rows"] = r =>
                Enumerable.Range(0, 6 * (4 + r.Next(4))).Select(g => new Part(Blob([8 * (g % 6), 8 * (g / 6)], 1), 30)),
            ["many in 4 columns"] = r => Centres(r, 20 + r.Next(20), 4, 7).Select(c => new Part(Blob(c, 1), 20)),
            ["tiny"] = r => Centres(r, 3 + r.Next(2), 2, 6).Select(c => new Part(Blob(c, 1), 12 + r.Next(10))),
            ["uneven"] = r =>
                Centres(r, 4, 3, 7).Select((c, g) => new Part(Blob(c, 0.5 + r.NextDouble()), 25 << (3 * g / 2))),
            ["dense beside diffuse"] = r =>
                [new(Blob([0, 0], 0.5), 200), new(Blob([7, 0], 2), 80 + r.Next(80)), new(Blob([-4, 6], 1.8), 60)],
            ["heavy-tailed"] = r => Centres(r, 3 + r.Next(6), 2, 10).Select(c => new Part(Heavy(c), 150)),
            ["skewed"] = r => Centres(r, 3 + r.Next(2), 3, 7).Select(c => new Part(Skewed(c), 200)),
            ["blobs in clutter"] = r =>
                [
                    .. Centres(r, 3 + r.Next(4), 2, 9).Select(c => new Part(Blob(c, 1), 120)),
                    new(Box([0, 0], 50, 50), 100 + r.Next(150), IsClutter: true),
                ],
            ["boxes in clutter"] = r =>
                [
                    .. Centres(r, 3 + r.Next(3), 2, 9).Select(c => new Part(Box(c, 4 + r.Next(3), 4 + r.Next(3)), 350)),
                    new(Box([0, 0], 40, 40), 300, IsClutter: true),
                ],
            ["boxes"] = r =>
                Enumerable
                    .Range(0, 3 + r.Next(3))
                    .Select(g => new Part(Box([3 * g, r.Next(3)], 2, 4 + r.Next(4)), 130)),
            ["bridged"] = r =>
                [
                    new(Blob([0, 0], 1), 250),
                    new(Blob([9, 0], 1), 150 + r.Next(200)),
                    new(Blob([4, 9], 1), 200),
                    new(Box([4.5, 0], 6, 0.6), 30, IsClutter: true),
                ],
            ["nested"] = r =>
                [
                    new(Blob([0, 0], 0.5), 150),
                    .. Enumerable.Range(1, 1 + r.Next(2)).Select(g => new Part(Arc([0, 0], 3 * g, 0, 1, 0.2), 300 * g)),
                ],
            ["curved"] = r =>
                Enumerable
                    .Range(0, 2 + r.Next(3))
                    .Select(g => new Part(Arc([3 * g, g % 2], 2.5, 0.5 * (g % 2), 0.5, 0.12), 150 + r.Next(400))),
            ["thin rings"] = r => Centres(r, 2 + r.Next(2), 2, 6).Select(c => new Part(Arc(c, 2, 0, 1, 0.02), 400)),
            ["bent"] = r =>
                Enumerable
                    .Range(0, 2 + r.Next(2))
                    .Select(g => new Part(Bent([0, 5 * g], 3, 0.1, 0.5), 200 + r.Next(800))),
            ["spirals"] = r =>
                1 + r.NextDouble() is var turns
                    ? Enumerable.Range(0, 2).Select(g => new Part(Spiral(g / 2.0, turns, 0.2), 600))
                    : [],
            ["thin spirals"] = r =>
                2 + r.NextDouble() is var turns
                    ? Enumerable.Range(0, 2).Select(g => new Part(Spiral(g / 2.0, turns, 0.03), 500 + r.Next(200)))
                    : [],
            ["linked rings"] = r =>
                Enumerable
                    .Range(0, 2 + r.Next(2))
                    .Select(g => new Part(Upright(Arc([1.2 * g, 0], 1, 0, 1, 0.05), g % 2 == 1), 300 + r.Next(300))),
            ["thin and nested"] = r =>
                Enumerable.Range(1, 2 + r.Next(3)).Select(g => new Part(Arc([0, 0], g, 0, 1, 0.04), 200 + r.Next(300))),
            ["thin arcs"] = r =>
                Centres(r, 2 + r.Next(3), 2, 5)
                    .Select(c => new Part(
                        Arc(c, 2, r.NextDouble(), 0.4 + (0.4 * r.NextDouble()), 0.04),
                        100 + r.Next(400)
                    )),
            ["lumpy arcs"] = r => Centres(r, 2 + r.Next(2), 2, 8).Select(c => new Part(Lumpy(c, r), 400 + r.Next(600))),
            ["discs"] = r =>
                Centres(r, 3 + r.Next(5), 2, 4.3).Select(c => new Part(Disc(c, 1 + r.NextDouble()), 80 + r.Next(300))),
            ["of every shape"] = r =>
                [
                    new(Arc([0, 0], 2, 0, 1, 0.1), 100 + r.Next(300)),
                    new(Box([5, 0], 3, 6), 100 + r.Next(300)),
                    new(Blob([10, 0], 0.6), 50 + r.Next(200)),
                    new(Box([4, -5], 12, 1), 100 + r.Next(300)),
                ],
            ["haloes"] = r => Centres(r, 3 + r.Next(8), 2, 12).Select(c => new Part(Halo(c, 3 + r.Next(2)), 140)),
            ["overlapping and many"] = r => Centres(r, 8 + r.Next(9), 2, 3.2).Select(c => new Part(Blob(c, 1), 140)),
            ["classes of their own shapes"] = r =>
                4 + r.Next(7) is var columns
                    ? Centres(r, 2 + r.Next(4), columns, 4).Select(c => new Part(Leaning(c, r), 40 + r.Next(160)))
                    : [],
            ["classes that overlap in skew"] = r =>
                Centres(r, 2 + r.Next(2), 3 + r.Next(6), 3.5).Select(c => new Part(Skewed(c), 100 + r.Next(300))),
            ["classes with a bend"] = r =>
                Centres(r, 2 + r.Next(3), 4 + r.Next(5), 5)
                    .Select(c => new Part(Bent(c, 1.5, 0.3, 1), 100 + r.Next(300))),
            ["classes, wide beside tight"] = r =>
                Centres(r, 3, 3 + r.Next(3), 8)
                    .Select((c, g) => g == 0 ? new Part(Blob(c, 1), 150) : new Part(Blob(c, 2.5), 30 + r.Next(20))),
            ["narrow gaps"] = r =>
                0.4 + (0.5 * r.NextDouble()) is var gap
                    ?
                    [
                        new(Box([0, 0], 5, 1), 120 + r.Next(200)),
                        new(Box([4 * (r.NextDouble() - 0.5), 2.5 + gap], 1 + r.NextDouble(), 4), 90 + r.Next(150)),
                        new(Box([4 + gap, 1], 3, 3), 100 + r.Next(200)),
                    ]
                    : [],
            ["segments that fill a box"] = r =>
                Enumerable
                    .Range(0, 9)
                    .Where(g => g % 2 == 0)
                    .Select(g => new Part(Disc([g % 3, g / 3], 0.45 + (0.15 * r.NextDouble())), 20 + r.Next(50))),
            ["four that overlap"] = r =>
                2.8 + (1.5 * r.NextDouble()) is var side
                    ? Enumerable
                        .Range(0, 4)
                        .Select(g => new Part(
                            Blob([side * (g % 2), side * (g / 2)], 1),
                            g == 0 ? 250 + r.Next(400) : 80 + r.Next(170)
                        ))
                    : [],
            ["short spirals"] = r =>
                Enumerable.Range(0, 2).Select(g => new Part(Spiral(g / 2.0, 1.2, 0.03), 100 + r.Next(150))),
            ["short arcs, dense beside sparse"] = r =>
                [
                    new(Arc([0, 0], 3, 0, 0.5, 0.3), 70 + r.Next(60)),
                    new(Arc([3, 0.8], 3, 0.5, 0.5, 0.2), 200 + r.Next(150)),
                ],
            ["short ring about blobs"] = r =>
                [
                    new(Arc([0, 0], 6, 0, 0.9, 0.2), 100 + r.Next(150)),
                    new(Blob([-2, 0], 0.7), 90),
                    new(Blob([2, 0], 0.3 + (0.5 * r.NextDouble())), 90),
                ],
            ["short stripes"] = r =>
                Enumerable
                    .Range(0, 3 + r.Next(3))
                    .Select(g => new Part(
                        Box([r.Next(4), g], 4 + r.Next(8), 0.1 + (0.3 * r.NextDouble())),
                        50 + r.Next(100)
                    )),
            ["curves in clutter"] = r =>
                [
                    new(Arc([-6, 0], 4, 0, 1, 0.35), 450),
                    new(Disc([-6, 0], 1.5), 150),
                    new(Arc([5, 1], 4, r.NextDouble(), 0.6, 0.4), 350),
                    new(Box([0, -7], 16, 1.5), 400),
                    new(Box([0, -1], 24, 16), 80 + r.Next(200), IsClutter: true),
                ],
            ["shapes that nearly touch"] = r =>
                [
                    new(Disc([0, 0], 2), 250),
                    new(Arc([0, 0], 3.3, r.NextDouble(), 0.5, 0.25), 300),
                    new(Box([7, 0], 5, 6), 300 + r.Next(300)),
                    new(Box([3, -5.2], 12, 2), 250 + r.Next(200)),
                ],
            ["short boxes"] = r =>
                Enumerable
                    .Range(0, 2 + r.Next(3))
                    .Select(g => new Part(
                        r.Next(2) == 0
                            ? Box([6 * g, r.Next(4)], 2 + (2.5 * r.NextDouble()), 1)
                            : Box([6 * g, r.Next(4)], 1 + r.NextDouble(), 3 + r.Next(4)),
                        60 + r.Next(160)
                    )),
            ["none in a bend"] = r => [new(Bent([0, 0, 0], 1, 0.3 + (0.4 * r.NextDouble()), 0.4), 300 + r.Next(2000))],
            ["none in a cube"] = r => [new(_ => [r.NextDouble(), r.NextDouble(), r.NextDouble()], 300 + r.Next(2000))],
            ["none in a box"] = r => [new(Box([0, 0], 1, 1 + r.Next(3)), 300 + r.Next(2000))],
            ["none in a ring"] = r => [new(Arc([0, 0], 3, 0, 1, 0.3), 300 + r.Next(900))],
            ["none in heavy tails"] = r => [new(Heavy([0, 0, 0]), 300 + r.Next(2000))],
            ["none in skew"] = r => [new(Skewed([0, 0, 0, 0]), 300 + r.Next(3000))],
        }.ToDictionary(kind => kind.Key, kind => (Func<long, Simulated>)(seed => Table(kind.Value, seed)));

    private static Simulated Table(Func<RandomStream, IEnumerable<Part>> design, long seed)
    {
        var random = new RandomStream(seed);
        var rows = design(random)
            .ToList()
            .SelectMany(
                (part, g) =>
                    Enumerable
                        .Range(0, part.Rows)
                        .Select(_ => (Values: part.Draw(random), Group: part.IsClutter ? -1 : g))
            )
            .OrderBy(_ => random.NextDouble())
            .ToList();
        return new Simulated([.. rows.Select(row => row.Values)], [.. rows.Select(row => row.Group)]);
    }

    /// <summary>Each lies so far from an earlier one, and no closer to any.</summary>
    private static List<double[]> Centres(RandomStream random, int count, int columns, double apart)
    {
        static double Distance(double[] a, double[] b) => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());
        List<double[]> centres = [new double[columns]];
        while (centres.Count < count)
        {
            var from = centres[random.Next(centres.Count)];
            var towards = Blob(from, 1)(random);
            double[] next = [.. from.Zip(towards, (a, b) => a + ((b - a) * 1.01 * apart / Distance(from, towards)))];
            if (centres.TrueForAll(centre => Distance(centre, next) >= apart))
            {
                centres.Add(next);
            }
        }

        return centres;
    }

    private static Draw Blob(double[] centre, double spread) =>
        random => Array.ConvertAll(centre, at => at + (spread * random.NextNormal()));

    /// <summary>Student's t with three degrees of freedom.</summary>
    private static Draw Heavy(double[] centre) =>
        random => Blob(centre, Math.Sqrt(1.5 / random.NextGamma(1.5)))(random);

    private static Draw Skewed(double[] centre) =>
        random =>
            random.NextGamma(2) is var size
                ? Array.ConvertAll(centre, at => at + (0.5 * size) + random.NextGamma(1.2))
                : [];

    /// <summary>Half its rows are so many times as widely spread as the others.</summary>
    private static Draw Halo(double[] centre, double wider) =>
        random => Blob(centre, random.Next(2) == 0 ? 0.6 : 0.6 * wider)(random);

    /// <summary>
    /// It stretches along a direction of its own, and has a size of its own and somewhat heavy tails.
    /// </summary>
    private static Draw Leaning(double[] centre, RandomStream design)
    {
        var direction = Blob(new double[centre.Length], 0.8)(design);
        var spread = 0.6 + (0.6 * design.NextDouble());
        return random =>
        {
            var (along, size) = (random.NextNormal(), spread * Math.Sqrt(5 / random.NextGamma(5)));
            return Blob([.. centre.Zip(direction, (at, step) => at + (along * step))], size)(random);
        };
    }

    /// <summary>Normal along a parabola in the first two columns.</summary>
    private static Draw Bent(double[] centre, double length, double bend, double spread) =>
        random =>
        {
            var along = length * random.NextNormal();
            return Blob([centre[0] + along, centre[1] + (bend * along * along), .. centre[2..]], spread)(random);
        };

    /// <summary>A plane shape in three columns, lying or standing.</summary>
    private static Draw Upright(Draw plane, bool stands) =>
        random =>
        {
            var (point, off) = (plane(random), 0.05 * random.NextNormal());
            return stands ? [point[0], off, point[1]] : [point[0], point[1], off];
        };

    /// <summary>An arc whose stretches differ in density by up to a half.</summary>
    private static Draw Lumpy(double[] centre, RandomStream design)
    {
        var start = design.NextDouble();
        double[] weights = [.. Enumerable.Range(0, 8).Select(_ => 1 + design.NextDouble())];
        return random => Arc(centre, 3, start + (0.08 * random.Choose(weights)), 0.08, 0.25)(random);
    }

    private static Draw Disc(double[] centre, double radius) =>
        random => Arc(centre, radius * Math.Sqrt(random.NextDouble()), 0, 1, 0)(random);

    /// <summary>Its start and its length are in turns.</summary>
    private static Draw Spiral(double start, double length, double spread) =>
        random =>
            length * Math.Sqrt(random.NextDouble()) is var along
                ? Arc([0, 0], 1 + (4 * along), start + along, 0, spread)(random)
                : [];

    private static Draw Box(double[] centre, double width, double height) =>
        random =>
            [centre[0] + (width * (random.NextDouble() - 0.5)), centre[1] + (height * (random.NextDouble() - 0.5))];

    /// <summary>Its start and its length are in turns.</summary>
    private static Draw Arc(double[] centre, double radius, double start, double length, double spread) =>
        random =>
        {
            var (sine, cosine) = Math.SinCos(Math.Tau * (start + (length * random.NextDouble())));
            return Blob([centre[0] + (radius * cosine), centre[1] + (radius * sine)], spread)(random);
        };

    /// <param name="IsClutter">Whether its rows belong to no cluster, and are not scored.</param>
    private sealed record Part(Draw Draw, int Rows, bool IsClutter = false);
}

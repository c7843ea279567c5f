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

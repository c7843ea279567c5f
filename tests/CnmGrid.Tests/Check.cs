using CsCheck;

namespace CnmGrid.Tests;

internal static class Check
{
    public static void Close(double expected, double actual, double tolerance = 1e-9) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * (1 + Math.Abs(expected)),
            $"Expected {expected}, and got {actual}."
        );

    /// <summary>Runs a property on the same cases every time. CsCheck's own Sample fixes only the first.</summary>
    public static void ForAll<T>(Gen<T> cases, int count, Action<T> property)
    {
        var random = new PCG(1, 2026);
        for (var i = 0; i < count; i++)
        {
            var value = cases.Generate(random, null, out _);
            try
            {
                property(value);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Case {i} fails: {CsCheck.Check.Print(value)}", failure);
            }
        }
    }

    public static string Fixture(string name) => Path.Combine(Shell.Root, "tests/CnmGrid.Tests/Fixtures", name);

    /// <summary>An example's program, as built in the same configuration as the tests.</summary>
    public static string Example(string name) =>
        Path.Combine(AppContext.BaseDirectory.Replace("CnmGrid.Tests", name), name);

    /// <summary>The code blocks of one language on a page of the manual.</summary>
    public static List<string> CodeIn(string page, string language) =>
        [
            .. File.ReadAllText(Path.Combine(Shell.Root, page))
                .Split("```")
                .Where(block => block.StartsWith(language + "\n", StringComparison.Ordinal))
                .Select(block => block[(language.Length + 1)..]),
        ];
}

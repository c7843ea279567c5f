using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(CnmGrid.Tests.LongestFirst))]

namespace CnmGrid.Tests;

/// <summary>Starts the slow kinds of test first, so that no core is left waiting for one at the end.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Slowest = [".PackageTests", ".Shipping.", ".Service.", ".Command."];

    public IReadOnlyCollection<T> OrderTestCollections<T>(IReadOnlyCollection<T> testCollections)
        where T : ITestCollection => [.. testCollections.OrderBy(Rank)];

    private static int Rank<T>(T collection)
        where T : ITestCollection =>
        Slowest.TakeWhile(part => !collection.TestCollectionDisplayName.Contains(part)).Count();
}

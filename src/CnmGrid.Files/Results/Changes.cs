namespace CnmGrid.Files.Results;

/// <summary>What differs between two results, in sentences.</summary>
internal static class Changes
{
    public static IEnumerable<string> Between(ResultDocument before, ResultDocument after)
    {
        if (Bytes(before).SequenceEqual(Bytes(after)))
        {
            return [$"Nothing changed: {after.Best.Cell}, {after.Criterion.Label} {after.Best.Score:F2}."];
        }

        static string? Line(string what, string old, string now) => old == now ? null : $"{what}: {old} -> {now}";
        static string Sizes(ResultDocument result) =>
            string.Join(
                ", ",
                result.Analysis?.Clusters.Select(c => c.Rows) ?? result.Best.Components.Select(c => c.Rows)
            );
        var old = before.Best;
        var now = after.Best;
        var scores = before.Grid.ToDictionary(cell => cell.Title, cell => cell.Score);
        var moved = after.Grid.Count(cell =>
            scores.GetValueOrDefault(cell.Title) is var score
            && score != cell.Score
            && !(Math.Abs(score - cell.Score ?? 1) <= 0.01)
        );
        string?[] lines =
        [
            Line("Rows", $"{before.Data.Rows:N0}", $"{after.Data.Rows:N0}"),
            Line(
                "Columns",
                Wording.List(before.Data.Columns, Limits.Columns),
                Wording.List(after.Data.Columns, Limits.Columns)
            ),
            Line("Winner", old.Cell.ToString(), now.Cell.ToString()) ?? $"The winner is still {now.Cell}.",
            Line(after.Criterion.Label, $"{old.Score:F2}", $"{now.Score:F2}"),
            Line("Rows by cluster", Sizes(before), Sizes(after)),
            Line("Outliers", $"{before.Outliers:N0}", $"{after.Outliers:N0}"),
            $"{moved} of the grid's {Names.Count(after.Grid.Count, "cell")} changed by more than 0.01.",
        ];
        return lines.OfType<string>();
    }

    private static byte[] Bytes(ResultDocument result)
    {
        using var stream = new MemoryStream();
        result.Write(stream);
        return stream.ToArray();
    }
}

namespace CnmGrid.Reports.Words;

/// <summary>
/// What changed, in sentences. Criteria are left out, since those of different data cannot be compared.
/// </summary>
internal static class ChangeWords
{
    private const int MostClusterSentences = 25;
    private const int MostNamed = 8;

    public static IEnumerable<string> Of(Changes changes, IStoredResult before, IStoredResult after)
    {
        if (changes.Same)
        {
            return ["Nothing changed: the answer is the same to the last digit."];
        }

        static string? Line(string what, Func<IStoredResult, string> show, IStoredResult before, IStoredResult after) =>
            show(before) == show(after) ? null : $"{what}: {show(before)} -> {show(after)}";
        var clusters = changes
            .Clusters.Select(cluster => Describe(cluster, isOneOfMany: after.Options.Input.By is not null))
            .OfType<string>()
            .ToList();
        string?[] lines =
        [
            after is ResultDocument answer ? Firmness.OfRerun(answer) : null,
            Line("Rows", result => $"{result.Data.Rows:N0}", before, after),
            Line("Columns", result => Wording.List(result.Data.Columns, Limits.Columns), before, after),
            Groups("Groups with an answer now, and none before", after, before),
            Groups("Groups with an answer before, and none now", before, after),
            Line(
                "Clusters",
                result => $"{result.Answers().Sum(group => group.Answer.Clusters.Count):N0}",
                before,
                after
            ),
            Line("Outliers", result => $"{result.Answers().Sum(group => group.Answer.Outliers):N0}", before, after),
            .. clusters.Take(MostClusterSentences),
            clusters.Count > MostClusterSentences
                ? $"{Changes.FileName} has "
                    + $"{Wording.Count(clusters.Count - MostClusterSentences, "more change")} of clusters."
                : null,
            .. changes.Clusters.Count > 0
                ? Rows(changes, after.Options.Input.Id)
                :
                [
                    "The clusters cannot be compared, since the two results have other columns or groups. "
                        + "--id would match rows across other columns.",
                ],
            Winner(before, after),
        ];
        return lines.OfType<string>();
    }

    private static string? Groups(string lead, IStoredResult with, IStoredResult without) =>
        with.Answers().Select(group => group.Group).Except(without.Answers().Select(group => group.Group)).ToList()
            is [_, ..] names
            ? $"{lead}: {Wording.List(names, MostNamed)}."
            : null;

    private static string? Winner(IStoredResult before, IStoredResult after) =>
        (before, after) switch
        {
            // An analysis speaks of its clusters, and not of the model's components.
            (_, ResultDocument { Analysis: not null }) => null,
            (ResultDocument old, ResultDocument now) when old.Best.Cell == now.Best.Cell =>
                $"The winner is still {now.Best.Cell}.",
            (ResultDocument old, ResultDocument now) => $"Winner: {old.Best.Cell} -> {now.Best.Cell}",
            _ => null,
        };

    /// <param name="isOneOfMany">Among many groups, a change of size alone is not worth a sentence.</param>
    private static string? Describe(ClusterChange change, bool isOneOfMany)
    {
        var lead = change.Group is null ? "Cluster" : $"In {Wording.Quote(change.Group)}, cluster";
        if (change.Cluster is null)
        {
            return $"{lead} {change.Earlier} of the earlier result vanished. "
                + $"It had {Wording.Count(change.EarlierRows, "row")}"
                + (change.Mostly is null ? "." : $", most of them now in cluster {change.Mostly}.");
        }

        if (change.Earlier is null)
        {
            return $"{lead} {change.Cluster} is new, with {Wording.Count(change.Rows, "row")}"
                + (change.Mostly is null ? "." : $", most of them from the earlier cluster {change.Mostly}.");
        }

        string?[] facts =
        [
            change.Earlier == change.Cluster ? null : $"was number {change.Earlier}",
            change.Rows == change.EarlierRows || isOneOfMany
                ? null
                : $"{(change.Rows > change.EarlierRows ? "grew" : "shrank")} from {change.EarlierRows:N0} to "
                    + $"{Wording.Count(change.Rows, "row")}",
            change.Moved is { } shift
                ? $"moved in {Wording.Quote(shift.Column)} from {Wording.Number(shift.From)} to "
                    + $"{Wording.Number(shift.To)}"
                : null,
        ];
        return facts.OfType<string>().ToList() is [_, ..] said
            ? $"{lead} {change.Cluster} {Wording.Join(said)}."
            : null;
    }

    private static IEnumerable<string> Rows(Changes changes, string? id)
    {
        static string List(ChangedRows rows)
        {
            var names = rows
                .First.Take(MostNamed)
                .Select(row =>
                    (row.Id is null or "" ? $"row {row.Row}" : Wording.Quote(row.Id))
                    + (row.Earlier is null ? "" : $" ({row.Earlier} -> {row.Cluster})")
                )
                .ToList();
            return Wording.Join(rows.Count > names.Count ? [.. names, $"{rows.Count - names.Count:N0} more"] : names);
        }

        var moved = changes.ChangedCluster;
        var flagged = changes.NewOutliers;
        yield return moved.Count == 0
            ? "No row changed cluster."
            : $"{Wording.Count(moved.Count, "row")} changed cluster: {List(moved)}.";
        if (flagged.Count > 0)
        {
            yield return $"{Wording.Count(flagged.Count, "new outlier")}: {List(flagged)}.";
        }

        if (id is null)
        {
            yield return "Each row was put to the earlier model. "
                + "To tell new rows from old ones, name a column with --id.";
        }
        else if (changes.Matching is not { } ids)
        {
            yield return $"The earlier rows.csv is not at hand or lacks {Wording.Quote(id)}, so each row was put to "
                + "the earlier model.";
        }
        else
        {
            yield return $"By {Wording.Quote(id)}, {Wording.Count(ids.Matched, "row")} matched, {ids.New:N0} came and "
                + $"{ids.Gone:N0} went.";
            if (ids.Unnamed > 0)
            {
                yield return $"It is blank or repeated in {Wording.Count(ids.Unnamed, "row")}, which the earlier "
                    + "model judged instead.";
            }
        }
    }
}

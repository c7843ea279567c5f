namespace CnmGrid.Reports.Words;

/// <summary>A search by groups in words, the same on the terminal, in the report and in the console.</summary>
internal static class GroupWords
{
    private const int MostNamed = 5;

    public static string Answer(GroupsDocument result)
    {
        var answers = result.Answers().Select(group => group.Answer).ToList();
        var fewest = answers.Min(answer => answer.Clusters.Count);
        var most = answers.Max(answer => answer.Clusters.Count);
        var outliers = answers.Sum(answer => answer.Outliers);
        var which = answers.Count == result.Groups.Count ? "The" : $"{answers.Count:N0} of the";
        var clusters = $"{(fewest == most ? "" : $"{fewest} to ")}{Wording.Count(most, "cluster")}";
        return $"{which} {Wording.Count(result.Groups.Count, "group")} of {Wording.Quote(result.Options.Input.By!)} "
            + (answers.Count == 1 ? $"has {clusters}" : $"have {clusters} each")
            + (outliers == 0 ? ", with no outliers." : $", with {Wording.Count(outliers, "outlier")} in all.");
    }

    public static IEnumerable<string> Findings(GroupsDocument result)
    {
        foreach (
            var alike in result
                .Answers()
                .GroupBy(group => group.Answer.Clusters.Count, group => group.Group)
                .OrderBy(alike => alike.Key)
        )
        {
            yield return $"{Wording.Count(alike.Key, "cluster")} in {Wording.Count(alike.Count(), "group")}: "
                + $"{Wording.List(alike, MostNamed)}.";
        }

        var flagged = result
            .Answers()
            .Where(group => group.Answer.Outliers > 0)
            .OrderByDescending(group => group.Answer.Outliers)
            .ToList();
        if (flagged.Count > 0)
        {
            yield return $"Outliers in {Wording.Count(flagged.Count, "group")}: "
                + $"{Wording.Join([.. flagged.Select(group => $"{Wording.Quote(group.Group)} ({group.Answer.Outliers:N0})")], MostNamed)}.";
        }

        if (
            result.Answers().Where(group => group.Answer.Warnings.Count > 0).Select(group => group.Group).ToList()
            is [_, ..] warned
        )
        {
            yield return $"Warnings in {Wording.Count(warned.Count, "group")}: {Wording.List(warned, MostNamed)}. "
                + $"{GroupsDocument.TableName} has them.";
        }

        foreach (
            var failed in result
                .Groups.Where(entry => entry.Error is not null)
                .GroupBy(entry => entry.Error, entry => entry.Name)
                .Take(MostNamed)
        )
        {
            yield return $"No answer for {Wording.List(failed, MostNamed)}. {failed.Key}";
        }
    }
}

using CnmGrid.Reports.Pages;

namespace CnmGrid.Reports.Writing;

/// <summary>Writes the files of a search by groups.</summary>
internal static class GroupFiles
{
    /// <summary>The report describes this many groups, which keeps it small enough to open.</summary>
    private const int MostShown = 200;

    /// <returns>What result.json holds.</returns>
    public static GroupsDocument Write(
        LoadedTable input,
        GroupsDocument result,
        double[]? outlierFrequencies,
        Destination to
    )
    {
        result = to.Earlier is null ? result : result.NumberedLike(to.Earlier.Result);
        var answers = new GroupAnswers(result, input.Table, new FittedRows(input, outlierFrequencies));
        var comparison = ResultFiles.WriteRows(new RowsFile(input.Table, input.Schema, result, answers), result, to);
        var changes = ResultFiles.WriteChanges(comparison, result, to);
        WriteTable(result, to.Create(GroupsDocument.TableName));
        WriteReport(result, changes, to.InputName, to.Create(ReportPage.FileName));
        ResultJson.Write(Baseline.Of(result, input.Data), to.Create(Baseline.FileName), indented: false);
        ResultJson.Write(result, to.Create(ResultDocument.FileName), indented: false);
        return result;
    }

    private static void WriteTable(GroupsDocument result, Stream output)
    {
        using var csv = new CsvOutput(output);
        var ours = GroupsDocument.Headings.Split(',');
        csv.Line([
            CsvOutput.Apart(
                result.Options.Input.By!,
                [.. ours, "row", .. ModelAnswers.HeadingsOf(result)],
                RowsFile.ClashPrefix
            ),
            .. ours,
        ]);
        foreach (var entry in result.Groups)
        {
            csv.Text(entry.Name);
            csv.Whole(entry.Rows);
            csv.Text(entry.Result is null ? "failed" : "done");
            if (entry.Result is { } answer)
            {
                csv.Whole(answer.Clusters.Count);
                csv.Whole(answer.Outliers);
                csv.Text(answer.Grid[0].Title);
                csv.Number(answer.Best.Bic);
            }
            else
            {
                csv.Blanks(4);
            }

            csv.Line([entry.Error ?? string.Join(' ', entry.Result!.Warnings)]);
        }
    }

    private static void WriteReport(
        GroupsDocument result,
        IReadOnlyList<string> changes,
        string inputName,
        Stream output
    )
    {
        var page = new Markup();
        ReportPage.WriteHead(page, ReportPage.Subject(inputName));
        page.Add($"<h1>{GroupWords.Answer(result)}</h1>");
        ReportPage.WriteList(page, "", "At a glance", [.. GroupWords.Findings(result)]);
        ReportPage.WriteList(page, "changes", "Since the earlier result", changes);
        ReportPage.WriteList(page, "warnings", "Warnings", result.Warnings);
        page.Add(
                $"""<h2>The groups</h2><p class="note">Each was searched on its own, so its clusters' numbers say """
                    + $"""nothing of another group's. """
            )
            .Add(
                $"Those with no answer come first, and then those with the most outliers. "
                    + $"{GroupsDocument.TableName} has a line for every group.</p>"
            );
        foreach (
            var entry in result
                .Groups.OrderByDescending(entry => entry.Result?.Outliers ?? int.MaxValue)
                .Take(MostShown)
        )
        {
            WriteGroup(page, entry);
        }

        if (result.Groups.Count > MostShown)
        {
            page.Add(
                $"<p>{Wording.Count(result.Groups.Count - MostShown, "more group")} can be found in {GroupsDocument.TableName}.</p>"
            );
        }

        ReportPage.WriteFoot(page, result.Options, inputName, output);
    }

    private static void WriteGroup(Markup page, GroupEntry entry)
    {
        var name = Wording.Shorten(entry.Name, 60);
        if (entry.Result is not { } answer)
        {
            page.Add($"<p><b>{name}</b>: no answer. {entry.Error}</p>");
            return;
        }

        page.Add($"""<details><summary><b>{name}</b>: {Voice.Of(answer).Answer}</summary><ul>""");
        foreach (
            var sentence in Findings
                .Clusters(answer)
                .Select(cluster => cluster.ToString())
                .Concat(Findings.Sureness(answer))
                .Concat(answer.Bootstrap is { } bootstrap ? [BootstrapTables.Lead(bootstrap)] : [])
                .Concat(answer.Warnings)
        )
        {
            page.Add($"<li>{sentence}</li>");
        }

        page.Add($"</ul></details>");
    }
}

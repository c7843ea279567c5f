using CnmGrid.Tests.Results;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace CnmGrid.Tests.Service;

public class ConsoleTests(TestNode node) : IClassFixture<TestNode>
{
    [Fact]
    public async Task From_signing_in_to_the_report_by_keyboard_with_hostile_names()
    {
        SetDefaultExpectTimeout(90_000);
        var api = await node.AddTenantAsync(new(MaxStoredBytes: 500_000_000), "acme");
        await using var browser = await Browser.OpenAsync();
        var page = browser.Page;
        Task PressAsync(string name, AriaRole role = AriaRole.Button) =>
            page.GetByRole(role, new() { Name = name, Exact = true }).PressAsync("Enter");
        async Task DropAsync(string name, string text) =>
            await page.DispatchEventAsync(
                "#drop",
                "drop",
                new
                {
                    dataTransfer = await page.EvaluateHandleAsync(
                        "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }",
                        new[] { name, text }
                    ),
                }
            );

        var policy = (await page.GotoAsync(node.Url)).Headers["content-security-policy"];
        Assert.DoesNotContain("unsafe", policy);
        await Expect(page.GetByLabel("API key")).ToBeFocusedAsync();
        await page.Keyboard.TypeAsync("cnm_wrong\n");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("wrong, or has been revoked");
        await page.GetByLabel("API key").FillAsync(api.Key);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#drop")).ToBeVisibleAsync();

        await page.GetByLabel("Method").SelectOptionAsync("fit");

        // A file that cannot be told apart says so, and the page offers the setting that settles it.
        await DropAsync("unclear.csv", "a;b\n1,234;5\n2,345;1\n4,111;7\n");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Line 2, column 'a'");
        await Expect(page.GetByRole(AriaRole.Alert))
            .ToContainTextAsync("with “Decimal mark” point or “Decimal mark” comma");
        await page.GetByLabel("Decimal mark").SelectOptionAsync("comma");
        await PressAsync("Read it again");
        await Expect(page.Locator("#upload-status")).ToContainTextAsync("3 complete rows");

        await DropAsync("codes.csv", "a,b\n1.5,5\n2.5,-999\n4,7\n3,-999\n7,4\n6,6.5\n");
        await Expect(page.Locator("#notes")).ToContainTextAsync("give “Also missing” the value -999.");
        await page.GetByLabel("Also missing").FillAsync("-999");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#upload-status")).ToContainTextAsync("4 complete rows");

        await page.GetByLabel("Method").SelectOptionAsync("analyze");
        await DropAsync("members.csv", File.ReadAllText(Shell.Data("members")));
        await Expect(page.GetByLabel("usual_time (angle)")).ToBeCheckedAsync();
        await Expect(page.GetByLabel("town_code (category)")).Not.ToBeCheckedAsync();
        await browser.LookAsync("console-kinds");
        await page.GetByLabel("Method").SelectOptionAsync("fit");
        await Expect(page.GetByLabel("usual_time (not numbers)")).ToBeDisabledAsync();

        await DropAsync("<b>geyser.csv", Expected.Hostile);
        await Expect(page.Locator("#columns").GetByLabel("<img src=x onerror=alert(1)>")).ToBeCheckedAsync();
        await Expect(page.GetByLabel("cluster (not numbers)")).ToBeDisabledAsync();
        await browser.LookAsync("console-new");
        await page.GetByLabel("Effort").SelectOptionAsync("thorough");
        await page.GetByLabel("Most clusters").PressAsync("Enter");
        await Expect(page.Locator("#grid .winner").First).ToBeVisibleAsync();
        await Expect(page.Locator("#state")).ToHaveTextAsync("Running.");
        await browser.LookAsync("console-running");
        await PressAsync("Cancel");
        await Expect(page.Locator("#state")).ToContainTextAsync("Cancelled");

        await PressAsync("New search", AriaRole.Link);
        await page.GetByLabel("Effort").SelectOptionAsync("quick");
        await page.GetByLabel("Most clusters").FillAsync("3");
        await PressAsync("Start search");
        await Expect(page.Locator("#state")).ToHaveTextAsync("Done.");
        var first = page.Url;
        await PressAsync("Rerun");
        await Expect(page).Not.ToHaveURLAsync(first);
        await Expect(page.Locator("#warnings")).ToContainTextAsync("Left out 'cluster'");
        await browser.LookAsync("console-done");
        var download = await page.RunAndWaitForDownloadAsync(() => PressAsync("Download rows.csv"));
        Assert.Equal(
            await api.BytesAsync($"/v1/searches/{page.Url.Split('/')[^1]}/rows"),
            File.ReadAllBytes(await download.PathAsync())
        );

        await PressAsync("Open the report", AriaRole.Link);
        await Expect(page.FrameLocator("#report").Locator("main")).ToContainTextAsync("</td><script>alert(2)</script>");
        await browser.LookAsync("console-report");
        await PressAsync("Back to the search", AriaRole.Link);
        await PressAsync("Searches", AriaRole.Link);
        await Expect(page.GetByRole(AriaRole.Link, new() { Name = "<b>geyser.csv" })).ToHaveCountAsync(3);
        await PressAsync("Usage", AriaRole.Link);
        await Expect(page.Locator("#usage")).ToContainTextAsync("500.0 MB");
        await browser.LookAsync("console-usage");
        await PressAsync("Sign out");
        await Expect(page.GetByLabel("API key")).ToBeVisibleAsync();

        // The browser logs the two refusals that the test asked for.
        Assert.Equal(2, browser.Errors.Count(error => error.Contains("Failed to load resource")));
        Assert.DoesNotContain(browser.Errors, error => !error.Contains("Failed to load resource"));
        Assert.All(browser.Requests, url => Assert.StartsWith(node.Url, url.Replace("blob:", "")));
    }

    [Fact]
    public async Task Gaps_weights_the_selective_family_and_the_bootstrap_reach_the_search()
    {
        SetDefaultExpectTimeout(90_000);
        using var folder = new Folder();
        var api = await node.AddTenantAsync(new(), "survey");
        var lines = File.ReadLines(Shell.Data("faithful"))
            .Select(
                (line, i) => i == 0 ? $"{line},n" : $"{(i % 4 == 0 ? line[line.IndexOf(',')..] : line)},{1 + (i % 3)}"
            );
        await using var browser = await Browser.OpenAsync();
        var page = browser.Page;
        await page.GotoAsync(node.Url);
        await page.GetByLabel("API key").FillAsync(api.Key);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#drop")).ToBeVisibleAsync();
        await page.GetByLabel("Method").SelectOptionAsync("fit");
        await page.SetInputFilesAsync("#file", folder.Write("survey.csv", string.Join('\n', lines)));
        await Expect(page.Locator("#upload-status")).ToContainTextAsync("204 complete rows");

        await page.Locator("#reading summary").ClickAsync();
        await page.GetByLabel("Missing values").SelectOptionAsync("model");
        await page.GetByLabel("Column of weights").FillAsync("n");
        await page.GetByLabel("Decimal mark").SelectOptionAsync("point");
        await page.GetByLabel("Column of weights").PressAsync("Enter");
        await Expect(page.Locator("#upload-status")).ToContainTextAsync("272 rows");
        await page.GetByLabel("Families").SelectOptionAsync("selective");
        await page.GetByLabel("Most clusters").FillAsync("2");
        await page.GetByLabel("bootstrap replicates").CheckAsync();
        await browser.LookAsync("console-options");
        await page.GetByRole(AriaRole.Button, new() { Name = "Start search" }).ClickAsync();
        await Expect(page.Locator("#state")).ToHaveTextAsync("Done.");

        var result = await api.JsonAsync($"/v1/searches/{page.Url.Split('/')[^1]}/result");
        Assert.Equal(
            (68, "n", "selective", 199),
            (
                (int)result["data"]["incompleteRows"],
                (string)result["options"]["weights"],
                (string)result["best"]["family"],
                (int)result["bootstrap"]["replicates"]
            )
        );

        // Only the search's decimal mark settles what 1,234 is.
        await page.GetByText("Score a file").ClickAsync();
        await page.GetByLabel("Rows to score")
            .SetInputFilesAsync(folder.Write("new.csv", "eruptions;waiting\n2;1,234\n"));
        await browser.LookAsync("console-score");
        var scored = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Score and download").ClickAsync());
        Assert.Equal(2, File.ReadLines(await scored.PathAsync()).Count());
    }

    [Fact]
    public async Task An_answer_comes_first_and_leads_to_other_answers_reruns_scores_and_groups()
    {
        SetDefaultExpectTimeout(90_000);
        using var folder = new Folder();
        var api = await node.AddTenantAsync();
        var file = folder.Write("stores.csv", string.Join('\n', Analysis.GroupTests.Stores()));
        await api.UploadAsync(file);
        await using var browser = await Browser.OpenAsync();
        var page = browser.Page;
        var answer = page.Locator("#answer");
        Task ClickAsync(string name, AriaRole role = AriaRole.Button) =>
            page.GetByRole(role, new() { Name = name }).First.ClickAsync();
        async Task SignInAsync()
        {
            await page.GetByLabel("API key").FillAsync(api.Key);
            await page.Keyboard.PressAsync("Enter");
        }

        await page.GotoAsync(node.Url);
        await SignInAsync();
        await page.GetByLabel("earlier upload").SelectOptionAsync(new SelectOptionValue { Index = 1 });
        await page.Locator("[name=searchName]").FillAsync("All <stores>");
        await page.Locator("[name=tags]").FillAsync("retail, 2027");
        await page.GetByLabel("Effort").SelectOptionAsync("quick");
        await Expect(page.Locator("[name=standardize]")).ToBeCheckedAsync();
        await browser.LookAsync("console-reuse");
        await ClickAsync("Start search");
        await Expect(answer).ToContainTextAsync("The worst outliers");
        await Expect(page.Locator("#title")).ToHaveTextAsync("All <stores>");
        await Expect(page.Locator("#grid")).ToBeHiddenAsync();
        Assert.True(
            await answer.Locator("img").First.EvaluateAsync<bool>("async plot => (await plot.decode(), plot.width > 0)")
        );
        await browser.LookAsync("console-answer");
        var original = page.Url.Split('/')[^1];

        await ClickAsync("2 clusters");
        await Expect(answer).ToContainTextAsync("form 2 clusters");
        await Expect(page.Locator("#origin")).ToContainTextAsync("Another answer of");
        await page.GetByText("Every model that was tried").ClickAsync();
        await page.GetByText("Its options").ClickAsync();
        await browser.LookAsync("console-grid");
        await ClickAsync("choose normal EII, G = 1");
        await Expect(answer).ToContainTextAsync("form 1 cluster");
        await Expect(page.Locator("#options")).ToContainTextAsync("chooseStructuresEII");

        await ClickAsync("an earlier search", AriaRole.Link);
        await Expect(page.Locator("#origin")).ToHaveTextAsync("Of stores.csv. Tags: retail, 2027.");
        await page.GetByText("Score a file").ClickAsync();
        await page.GetByLabel("Rows to score").SetInputFilesAsync(folder.Write("new.csv", "x,y\n0,0\n90,-90\n"));
        var scored = await page.RunAndWaitForDownloadAsync(() => ClickAsync("Score and download"));
        Assert.Equal(
            ["outlier", "false", "true"],
            File.ReadLines(await scored.PathAsync()).Select(line => line.Split(',')[3])
        );

        await page.GetByText("Rerun on new data").ClickAsync();
        await page.GetByLabel("New data")
            .SetInputFilesAsync(
                folder.Write("more.csv", string.Join('\n', Analysis.GroupTests.Stores(firstRows: 140)))
            );
        await ClickAsync("Rerun on this file");
        await Expect(answer).ToContainTextAsync("Rows: 404 -> 444");
        await Expect(page.Locator("#origin")).ToContainTextAsync("A rerun of");

        await ClickAsync("New search", AriaRole.Link);
        await page.Locator("[name=tags]").FillAsync("");
        await page.Locator("[name=by]").SelectOptionAsync("store");
        await ClickAsync("Start search");
        await Expect(answer).ToContainTextAsync("4 of the 5 groups");
        await browser.LookAsync("console-groups");
        Assert.Equal(
            "groups.csv",
            (await page.RunAndWaitForDownloadAsync(() => ClickAsync("Download groups.csv"))).SuggestedFilename
        );

        await ClickAsync("Searches", AriaRole.Link);
        await page.GetByLabel("With the tag").FillAsync("retail");
        await ClickAsync("Filter");
        await Expect(page.Locator("#search-list td:nth-child(2)"))
            .ToHaveTextAsync(["rerun", "another answer", "another answer", "original"]);
        await browser.LookAsync("console-list");

        // A new tab has no key.
        await page.EvaluateAsync("sessionStorage.clear()");
        await page.GotoAsync($"{node.Url}/console/viewer.html#{original}");
        await SignInAsync();
        await Expect(page.FrameLocator("#report").Locator("h1")).ToContainTextAsync("The 404 rows");
        await page.RunAndWaitForDownloadAsync(() =>
            page.FrameLocator("#report").GetByText("Save as SVG").First.ClickAsync()
        );

        await api.BytesAsync($"/v1/searches/{original}", "DELETE");
        await ClickAsync("Back to the search", AriaRole.Link);
        await Expect(page.Locator("#state")).ToContainTextAsync("may have been deleted");
        Assert.DoesNotContain(browser.Errors, error => !error.Contains("404"));
    }
}

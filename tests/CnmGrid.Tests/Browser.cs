using Microsoft.Playwright;

namespace CnmGrid.Tests;

/// <summary>A page in the machine's own Chromium, with all that it requests and complains of.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    public IPage Page => page;

    public List<string> Requests { get; } = [];

    public List<string> Errors { get; } = [];

    public static async Task<Browser> OpenAsync()
    {
        var program = Environment
            .GetEnvironmentVariable("PATH")
            .Split(':')
            .Select(folder => Path.Combine(folder, "chromium"))
            .First(File.Exists);
        var playwright = await Playwright.CreateAsync();
        var chromium = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = program, Args = ["--disable-quic", "--disable-gpu"] }
        );
        var opened = new Browser(
            playwright,
            chromium,
            await chromium.NewPageAsync(
                new()
                {
                    ViewportSize = new() { Width = 1100, Height = 800 },
                }
            )
        );
        opened.Page.SetDefaultTimeout(90_000);
        opened.Page.Request += (_, request) => opened.Requests.Add(request.Url);
        opened.Page.Console += (_, message) => opened.Errors.AddRange(message.Type == "error" ? [message.Text] : []);
        opened.Page.PageError += (_, error) => opened.Errors.Add(error);
        return opened;
    }

    /// <summary>
    /// Checks that the page fits a phone's width and passes axe-core, and leaves screenshots in artifacts/screenshots
    /// to look at.
    /// </summary>
    public async Task LookAsync(string name)
    {
        foreach (var width in new[] { 360, 1100 })
        {
            await page.SetViewportSizeAsync(width, 800);
            await page.ScreenshotAsync(
                new() { Path = Path.Combine(Shell.Root, $"artifacts/screenshots/{name}-{width}.png"), FullPage = true }
            );
            Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, width);
        }

        await page.EvaluateAsync(
            File.ReadAllText(Path.Combine(Shell.Root, "tests/tools/node_modules/axe-core/axe.min.js"))
        );
        var faults = await page.EvaluateAsync<string[]>(
            "async () => (await axe.run({ iframes: false, preload: false })).violations.map(fault => `${fault.id}: "
                + "${fault.nodes[0].html}`)"
        );
        Assert.True(faults.Length == 0, $"{name}: {string.Join('\n', faults)}");
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}

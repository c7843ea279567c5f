using System.Text.Json;
using CnmGrid.Reports.Pages;
using CnmGrid.Server.Models;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Server.Api;

/// <summary>
/// Marks a route that only scores. It changes nothing, and a key that is limited to scoring may use it.
/// </summary>
internal sealed class ScoresRows;

/// <summary>The routes that take new rows. Searches and named models have the same.</summary>
internal static class ScoringRoutes
{
    public const string WarningsHeader = "CnmGrid-Warnings";
    public const string VersionHeader = "CnmGrid-Version";

    /// <summary>About 10,000 rows of 10 columns. More are better sent to predict, which streams them.</summary>
    private const int MostScoreBytes = 2 << 20;

    /// <summary>Proxies refuse a response whose headers pass a few thousand bytes.</summary>
    private const int MostHeaderLength = 3000;

    /// <param name="suffix">Of the operations' names.</param>
    /// <param name="keyOf">Finds the answer that a request names.</param>
    public static RouteGroupBuilder Map(RouteGroupBuilder all, string suffix, Func<HttpContext, Task<AnswerKey>> keyOf)
    {
        PredictionRoutes.MapStart(all, suffix, keyOf);
        var routes = all.MapGroup("").WithMetadata(new ScoresRows()).ProducesProblem(413);
        routes
            .MapPost("/score", async (HttpContext context, Scoring scoring, RowsToScore rows) =>
                await scoring.ScoreAsync(await keyOf(context), rows, context.RequestAborted)
            )
            .WithMetadata(new RequestSizeLimitAttribute(MostScoreBytes))
            .Named($"score{suffix}", "Scores a few rows in JSON at once, from a model that is kept in memory.");
        routes
            .MapPost("/predict", async (HttpContext context, Caller caller, Scoring scoring, string? missing) =>
                await PredictAsync(context, caller, scoring, await keyOf(context), missing)
            )
            .TakesFile()
            .TakesReadingOptions("rowsFormat")
            .Produces<string>(200, "text/csv", RowsFormat.Parquet.ContentType)
            .Named(
                $"predict{suffix}",
                $"Scores the file in the body. The header {WarningsHeader} has any warnings, as JSON."
            );
        routes
            .MapPost(
                "/drift",
                async (
                    HttpContext context,
                    Caller caller,
                    Store store,
                    Scoring scoring,
                    string? datasetId,
                    bool? report
                ) =>
                {
                    var key = await keyOf(context);
                    using var file = datasetId is null
                        ? await DatasetRoutes.ReceiveAsync(context, caller)
                        : new ScratchFile();
                    await (
                        datasetId is null
                            ? Task.CompletedTask
                            : store.Datasets.CopyToAsync(caller.Name, datasetId, file.Stream, context.RequestAborted)
                    );
                    var drift = await scoring.DriftAsync(
                        key,
                        file,
                        context.QueryRequest(),
                        Database.NewId(),
                        context.RequestAborted
                    );
                    context.Response.Headers.ContentSecurityPolicy = ReportPage.SecurityPolicy;
                    return report == true
                        ? Results.Bytes(DriftPage.Of(drift), "text/html; charset=utf-8")
                        : Results.Ok(drift);
                }
            )
            .TakesFile()
            .TakesReadingOptions()
            .Produces<Drift>()
            .Named(
                $"drift{suffix}",
                "Compares the file in the body, or a data set, with the fitted rows. With report=true it gives a page."
            );
        return routes;
    }

    private static async Task PredictAsync(
        HttpContext context,
        Caller caller,
        Scoring scoring,
        AnswerKey key,
        string? missing
    )
    {
        using ScratchFile body = await DatasetRoutes.ReceiveAsync(context, caller);
        using ScratchFile rows = new();
        var request = context.QueryRequest().With("missing", missing);
        var found = await scoring.PredictAsync(key, body, request, rows.Stream, context.RequestAborted);
        context.Response.Headers[VersionHeader] = key.Version is null ? null : $"{key.Version.Version}";
        context.Response.Headers[WarningsHeader] = found.Warnings.Any() ? HeaderOf([.. found.Warnings]) : null;
        await Results.Stream(rows.OpenRead(), request.Output.RowsFormat.ContentType).ExecuteAsync(context);
    }

    /// <summary>
    /// JSON escapes all but printable ASCII, so users' text cannot end the header. Long messages are cut.
    /// </summary>
    private static string HeaderOf(List<Warning> warnings)
    {
        var header = "";
        for (var most = MostHeaderLength; header.Length is 0 or > MostHeaderLength; most /= 2)
        {
            var shortened = warnings
                .Take(most)
                .Select(warning => new Warning(warning.Code, Wording.Shorten(warning.Message, Math.Max(most, 2))));
            header = JsonSerializer.Serialize(shortened, JsonSerializerOptions.Web);
        }

        return header;
    }
}

using System.Diagnostics;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using CnmGrid.Files;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Report;
using CnmGrid.Files.Results;
using CnmGrid.Grains.Tenants;
using CnmGrid.Grains.Work;
using CnmGrid.Server.Searches;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Server.Api;

internal static class SearchRoutes
{
    private const string Csv = "text/csv; charset=utf-8";

    /// <summary>Each result file by its route.</summary>
    public static readonly IReadOnlyList<(string Route, string File, string ContentType)> Downloads =
    [
        ("rows", RowsFile.FileName, Csv),
        ("report", ReportPage.FileName, "text/html; charset=utf-8"),
        ("result", ResultDocument.FileName, "application/json"),
    ];

    /// <summary>What a study has in place of rows.</summary>
    public static readonly (string Route, string File, string ContentType) Tables = (
        "tables",
        Files.Studies.StudyFiles.TablesName,
        Csv
    );

    public static void Map(RouteGroupBuilder routes)
    {
        routes
            .MapPost("", SubmitAsync)
            .ProducesProblem(413)
            .WithSummary("Starts a search. A fault in the options or the file is refused at once.");
        routes
            .MapGet("", (Caller caller, Store store, string? after, int? limit) =>
                Wire.PageAsync(
                    limit,
                    async size =>
                        (await store.Searches.ListAsync(caller.Name, after, size)).ConvertAll(SearchStatus.Of),
                    search => search.Id
                )
            )
            .WithSummary("Lists searches, newest first.");
        routes
            .MapGet("/{id}", async (Caller caller, Store store, string id) =>
                SearchStatus.Of(await store.Searches.GetAsync(caller.Search(id)))
            )
            .WithSummary("Tells where a search stands.");
        routes
            .MapGet("/{id}/grid", async (Caller caller, Store store, string id) =>
                Results.Text(await store.Searches.StandingsAsync(caller.Search(id)) ?? "[]", "application/json")
            )
            .Produces<Standing[]>()
            .WithSummary("Each fitted cell's criterion so far.");
        routes
            .MapGet("/{id}/events", (HttpContext context, Caller caller, EventStreams streams, string id) =>
                streams.WatchAsync(context, caller.Search(id))
            )
            .WithSummary("The search's status as server-sent events, named for its state, until it ends.");
        routes
            .MapPost("/{id}/cancel", async (Caller caller, Intake intake, string id) =>
                SearchStatus.Of(await intake.CancelAsync(caller.Search(id)))
            )
            .WithSummary("Stops a search, and keeps its fits for a rerun.");
        routes.MapPost("/{id}/rerun", RerunAsync).WithSummary("Starts a new search with this one's options.");
        routes
            .MapPost("/{id}/choose", ChooseAsync)
            .ProducesProblem(409)
            .WithSummary("Starts a search that gives another answer from a finished one's fits.");
        routes
            .MapPost("/{id}/predict", PredictAsync)
            .TakesFile()
            .TakesReadingOptions()
            .Produces<string>(200, "text/csv")
            .ProducesProblem(409)
            .WithSummary("Scores the file in the body with a finished search's winner.");
        routes
            .MapDelete("/{id}", async (Caller caller, Store store, string id) =>
            {
                await store.Searches.DeleteAsync(caller.Search(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Deletes a search, running or not, with its results and fits.");

        foreach (var (route, file, contentType) in Downloads.Append(Tables))
        {
            routes
                .MapGet(
                    $"/{{id}}/{route}",
                    async (HttpContext context, Caller caller, Intake intake, Store store, string id) =>
                    {
                        await intake.RequireDoneAsync(caller.Search(id));
                        context.Response.Headers.ContentSecurityPolicy = ReportPage.SecurityPolicy;
                        return Results.Stream(
                            body =>
                                store.Searches.Results.CopyToAsync(caller.Name, id, file, body, context.RequestAborted),
                            contentType
                        );
                    }
                )
                .Produces<string>(200, contentType.Split(';')[0])
                .ProducesProblem(409)
                .WithSummary($"A finished search's {file}.");
        }
    }

    private static Task<Accepted<SearchStatus>> SubmitAsync(
        Caller caller,
        Intake intake,
        Submission submission,
        [FromHeader(Name = "Idempotency-Key")] string? idempotencyKey
    )
    {
        submission.ToOptions();
        var dataset = submission.DatasetId
            ?? throw new RefusalException(
                Refusal.Invalid,
                "A search needs a datasetId. POST the file to /v1/datasets to get one."
            );
        return StartAsync(
            caller,
            intake,
            new NewSearch(dataset, submission.ToJson(), submission.Fresh),
            idempotencyKey
        );
    }

    private static async Task<Accepted<SearchStatus>> RerunAsync(
        Caller caller,
        Intake intake,
        Store store,
        string id,
        Rerun? rerun,
        [FromHeader(Name = "Idempotency-Key")] string? idempotencyKey
    )
    {
        var earlier = await store.Searches.GetAsync(caller.Search(id));
        var request = earlier.Order.Request;
        if (
            earlier.State == SearchState.Done
            && SearchRequest.FromJson(request) is var asked
            && asked.ToOptions().IsAnalysis
        )
        {
            request = (await ResultAsync(store, earlier.Key, CancellationToken.None)).KeepingNumbers(asked).ToJson();
        }

        var order = new NewSearch(rerun?.DatasetId ?? earlier.Order.Dataset, request, rerun?.Fresh ?? false, id);
        return await StartAsync(caller, intake, order, idempotencyKey);
    }

    private static async Task<Accepted<SearchStatus>> ChooseAsync(
        Caller caller,
        Intake intake,
        Store store,
        string id,
        Choice choice,
        [FromHeader(Name = "Idempotency-Key")] string? idempotencyKey
    )
    {
        await intake.RequireDoneAsync(caller.Search(id));
        var earlier = (await store.Searches.GetAsync(caller.Search(id))).Order;
        var request = choice.ApplyTo(SearchRequest.FromJson(earlier.Request));
        return await StartAsync(
            caller,
            intake,
            new NewSearch(earlier.Dataset, request.ToJson(), Fresh: false, id),
            idempotencyKey
        );
    }

    private static async Task<ResultDocument> ResultAsync(Store store, SearchKey search, CancellationToken cancellation)
    {
        using ScratchFile saved = new();
        await store.Searches.Results.CopyToAsync(
            search.Tenant,
            search.Id,
            ResultDocument.FileName,
            saved.Stream,
            cancellation
        );
        return ResultDocument.Read(saved.OpenRead(), ResultDocument.FileName);
    }

    private static async Task<Accepted<SearchStatus>> StartAsync(
        Caller caller,
        Intake intake,
        NewSearch order,
        string? idempotencyKey
    )
    {
        var search = await intake.SubmitAsync(
            caller.Name,
            order with
            {
                TraceParent = Activity.Current?.Id,
            },
            idempotencyKey
        );
        return TypedResults.Accepted($"/v1/searches/{search.Key.Id}", SearchStatus.Of(search));
    }

    private static async Task PredictAsync(
        HttpContext context,
        Caller caller,
        Intake intake,
        Store store,
        Readers readers,
        string id,
        string? missing
    )
    {
        await intake.RequireDoneAsync(caller.Search(id));
        using ScratchFile body = await DatasetRoutes.ReceiveAsync(context, caller);
        using ScratchFile rows = new();
        var result = await ResultAsync(store, caller.Search(id), context.RequestAborted);
        IReadOnlyList<string> Predict() =>
            SavedModelRows.Predict(
                result.Scoring(missing),
                new InputFile("", body.OpenRead),
                context.QueryRequest().Reading,
                () => rows.Stream,
                context.RequestAborted
            );
        await readers.RunAsync(caller.Name, () => OwnThread.RunAsync(Predict), context.RequestAborted);
        await Results.Stream(rows.OpenRead(), Csv).ExecuteAsync(context);
    }
}

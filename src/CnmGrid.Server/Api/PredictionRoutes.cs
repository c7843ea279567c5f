using System.Diagnostics;
using CnmGrid.Grains.Tenants;
using CnmGrid.Server.Models;
using CnmGrid.Server.Searches;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Server.Api;

/// <summary>Where a prediction stands.</summary>
/// <param name="State">queued, running, done, failed or cancelled.</param>
/// <param name="Progress">A rough share of the work done, from 0 to 1.</param>
/// <param name="SearchId">The search that it scores with, or else see the model and its version.</param>
internal sealed record PredictionStatus(
    string Id,
    string DatasetId,
    string State,
    double Progress,
    string? Error,
    string? SearchId,
    string? Model,
    int? Version,
    DateTimeOffset Created,
    DateTimeOffset Updated
)
{
    public static PredictionStatus Of(StoredSearch stored)
    {
        var order = PredictionOrder.Of(stored.Order);
        return new(
            stored.Key.Id,
            stored.Order.Dataset,
            stored.State,
            stored.Pulse.Fraction,
            stored.Error,
            order.Model is null ? order.AnswerId : null,
            order.Model,
            order.Version,
            stored.Created,
            stored.Updated
        );
    }
}

/// <summary>Predictions: stored data sets that are scored as jobs, across the silos.</summary>
internal static class PredictionRoutes
{
    private const string Kind = SearchKind.Prediction;

    /// <summary>The route that starts one. Searches and named models have the same.</summary>
    public static void MapStart(RouteGroupBuilder routes, string suffix, Func<HttpContext, Task<AnswerKey>> keyOf) =>
        routes
            .MapPost(
                "/predictions",
                async (
                    HttpContext context,
                    Intake intake,
                    Scoring scoring,
                    string? datasetId,
                    string? missing,
                    [FromHeader(Name = "Idempotency-Key")] string? key
                ) =>
                {
                    var answer = await keyOf(context);
                    var options = context.QueryRequest().With("missing", missing);
                    options.ToOptions();
                    await scoring.AnswerAsync(answer, context.RequestAborted);
                    var order = new PredictionOrder(
                        answer.Id,
                        answer.Version?.Model,
                        answer.Version?.Version,
                        options
                    ).For(
                        datasetId
                            ?? throw RefusalException.Invalid(
                                "A prediction needs ?datasetId=. POST the file to /v1/datasets to get one."
                            )
                    );
                    var stored = await intake.SubmitAsync(
                        answer.Tenant,
                        order with
                        {
                            TraceParent = Activity.Current?.Id,
                        },
                        key
                    );
                    return TypedResults.Accepted($"/v1/predictions/{stored.Key.Id}", PredictionStatus.Of(stored));
                }
            )
            .TakesReadingOptions("rowsFormat")
            .Named($"startPrediction{suffix}", "Starts to score a stored data set, in shards across the silos.");

    public static void Map(RouteGroupBuilder routes)
    {
        routes
            .MapGet("", (Caller caller, Store store, string? after, int? limit) =>
                Wire.PageAsync(
                    limit,
                    async size =>
                        (await store.Searches.ListAsync(caller.Name, after, size, new(Kind: Kind))).ConvertAll(
                            PredictionStatus.Of
                        ),
                    prediction => prediction.Id
                )
            )
            .Named("listPredictions", "Lists predictions, newest first.");
        routes
            .MapGet("/{id}", async (Caller caller, Store store, string id) =>
                PredictionStatus.Of(await store.Searches.GetAsync(caller.Search(id), Kind))
            )
            .Named("getPrediction", "Tells where a prediction stands.");
        routes
            .MapGet("/{id}/rows", async (HttpContext context, Caller caller, Store store, Intake intake, string id) =>
            {
                var order = PredictionOrder.Of((await intake.RequireDoneAsync(caller.Search(id), Kind)).Order);
                return ResultRoutes.Serve(context, caller, store, id, ResultRoutes.RowsOf(order.Options));
            })
            .Produces<string>(200, "text/csv", RowsFormat.Parquet.ContentType)
            .ProducesProblem(409)
            .Named("getPredictionRows", "A finished prediction's rows, with the bytes that predict gives.");
        routes
            .MapGet(
                "/{id}/warnings",
                async (Caller caller, Store store, Intake intake, string id, CancellationToken cancellation) =>
                {
                    await intake.RequireDoneAsync(caller.Search(id), Kind);
                    return await store.WarningsAsync(caller.Search(id), cancellation);
                }
            )
            .ProducesProblem(409)
            .Named("getPredictionWarnings", "A finished prediction's warnings, each with a stable code.");
        routes
            .MapDelete("/{id}", async (Caller caller, Store store, string id) =>
                await Wire.NoContentAsync(
                    store.Searches.DeleteAsync((await store.Searches.GetAsync(caller.Search(id), Kind)).Key)
                )
            )
            .Named("deletePrediction", "Deletes a prediction, running or not, with its rows.");
    }
}

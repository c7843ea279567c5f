using System.Diagnostics;
using CnmGrid.Grains.Tenants;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Reruns;
using CnmGrid.Server.Searches;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Server.Api;

internal static class SearchRoutes
{
    public static void Map(RouteGroupBuilder routes)
    {
        routes
            .MapPost("", SubmitAsync)
            .ProducesProblem(413)
            .Named("startSearch", "Starts a search. A fault in the options or the file is refused at once.");
        routes
            .MapGet(
                "",
                (Caller caller, Store store, string? after, int? limit, string? state, string? name, string? tag) =>
                    Wire.PageAsync(
                        limit,
                        async size =>
                            (
                                await store.Searches.ListAsync(
                                    caller.Name,
                                    after,
                                    size,
                                    Naming.Filter(state, name, tag)
                                )
                            ).ConvertAll(SearchStatus.Of),
                        search => search.Id
                    )
            )
            .Named("listSearches", "Lists searches, newest first. A state, a name and a tag each narrow the list.");
        routes
            .MapGet("/{id}", async (Caller caller, Store store, string id) =>
                SearchStatus.Of(await store.Searches.GetAsync(caller.Search(id)))
            )
            .Named("getSearch", "Tells where a search stands.");
        routes
            .MapGet("/{id}/grid", async (Caller caller, Store store, string id) =>
                Results.Text(await store.Searches.StandingsAsync(caller.Search(id)) ?? "[]", "application/json")
            )
            .Produces<Standing[]>()
            .Named("getGrid", "Each fitted cell's criterion so far.");
        routes
            .MapGet("/{id}/events", (HttpContext context, Caller caller, EventStreams streams, string id) =>
                streams.WatchAsync(context, caller.Search(id))
            )
            .Named("watchSearch", "The search's status as server-sent events, named for its state, until it ends.");
        routes
            .MapPost("/{id}/cancel", async (Caller caller, Intake intake, string id) =>
                SearchStatus.Of(await intake.CancelAsync(caller.Search(id)))
            )
            .Named("cancelSearch", "Stops a search, and keeps its fits for a rerun.");
        routes.MapPost("/{id}/rerun", RerunAsync).Named("rerunSearch", "Starts a new search with this one's options.");
        routes
            .MapPost("/{id}/choose", ChooseAsync)
            .ProducesProblem(409)
            .Named("chooseAnswer", "Starts a search that gives another answer from a finished one's fits.");

        routes
            .MapDelete("/{id}", async (Caller caller, Store store, string id) =>
            {
                await store.Searches.DeleteAsync(caller.Search(id));
                return TypedResults.NoContent();
            })
            .Named("deleteSearch", "Deletes a search, running or not, with its results and fits.");

        ResultRoutes.Map(routes);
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
            new NewSearch(dataset, submission.ToJson(), submission.Fresh).Named(submission.Name, submission.Tags),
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
        rerun ??= new Rerun();
        var asked = SearchRequest.FromJson(earlier.Order.Request);
        var hasAnswer = earlier.State == SearchState.Done && asked.Input is { Study: false, By: null };
        var result = hasAnswer ? await store.ResultAsync(earlier.Key, CancellationToken.None) : null;
        var again = Earlier.Again(asked, result, rerun.KeepNumbers == true, rerun.Id);

        // An unchanged request stays as it was stored, with any option of a later version.
        var request = ReferenceEquals(again, asked) ? earlier.Order.Request : again.ToJson();
        var order = new NewSearch(
            rerun.DatasetId ?? earlier.Order.Dataset,
            request,
            rerun.Fresh,
            id,
            Name: earlier.Order.Name,
            Tags: earlier.Order.Tags
        );
        return await StartAsync(caller, intake, order.Named(rerun.Name, rerun.Tags), idempotencyKey);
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
        var asked = SearchRequest.FromJson(earlier.Request);
        var request = choice.CheckedFor(asked).ApplyTo(asked);
        return await StartAsync(
            caller,
            intake,
            new NewSearch(earlier.Dataset, request.ToJson(), ChosenFrom: id, Name: earlier.Name, Tags: earlier.Tags),
            idempotencyKey
        );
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
}

using System.Diagnostics;
using CnmGrid.Grains.Coordination;
using CnmGrid.Grains.Tenants;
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
                {
                    async Task<List<SearchStatus>> FetchAsync(int size) =>
                        (
                            await store.Searches.ListAsync(caller.Name, after, size, Naming.Filter(state, name, tag))
                        ).ConvertAll(SearchStatus.Of);
                    return Wire.PageAsync(limit, FetchAsync, search => search.Id);
                }
            )
            .Named("listSearches", "Lists searches, newest first. A state, a name and a tag each narrow the list.");
        routes
            .MapGet("/{id}", async (Caller caller, Store store, string id) =>
                SearchStatus.Of(await store.Searches.GetAsync(caller.Search(id), SearchKind.Search))
            )
            .Named("getSearch", "Tells where a search stands.");
        routes
            .MapGet("/{id}/grid", async (Caller caller, Store store, string id) =>
                Results.Text(await store.Searches.StandingsAsync(caller.Search(id)), "application/json")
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
            .MapDelete("/{id}", (Caller caller, Store store, string id) =>
                Wire.NoContentAsync(store.Searches.DeleteAsync(caller.Search(id)))
            )
            .Named("deleteSearch", "Deletes a search, running or not, with its results and fits.");

        ResultRoutes.Map(routes);
    }

    private static Task<Accepted<SearchStatus>> SubmitAsync([AsParameters] Starter starter, Submission submission)
    {
        submission.ToOptions();
        var dataset = submission.DatasetId
            ?? throw RefusalException.Invalid("A search needs a datasetId. POST the file to /v1/datasets to get one.");
        return starter.StartAsync(
            new NewSearch(dataset, submission.ToStoredJson(), submission.Fresh).Named(submission.Name, submission.Tags)
        );
    }

    private static async Task<Accepted<SearchStatus>> RerunAsync(
        [AsParameters] Starter starter,
        string id,
        Rerun? rerun
    )
    {
        var earlier = await starter.Store.Searches.GetAsync(starter.Caller.Search(id), SearchKind.Search);
        rerun ??= new Rerun();
        var asked = SearchRequest.FromStoredJson(earlier.Order.Request);
        var hasAnswer = earlier.State == SearchState.Done && asked.Input is { Study: false, By: null };
        var result = hasAnswer ? await starter.Store.ResultAsync(earlier.Key, CancellationToken.None) : null;
        var again = Earlier.Again(asked, result, rerun.KeepNumbers == true, rerun.Id, rerun.Steady == true);

        // An unchanged request stays as it was stored, with any option of a later version.
        var request = ReferenceEquals(again, asked) ? earlier.Order.Request : again.ToStoredJson();
        var order = new NewSearch(
            rerun.DatasetId ?? earlier.Order.Dataset,
            request,
            rerun.Fresh,
            id,
            Name: earlier.Order.Name,
            Tags: earlier.Order.Tags
        );
        return await starter.StartAsync(order.Named(rerun.Name, rerun.Tags));
    }

    private static async Task<Accepted<SearchStatus>> ChooseAsync(
        [AsParameters] Starter starter,
        string id,
        Choice choice
    )
    {
        var key = starter.Caller.Search(id);
        var earlier = (await starter.Intake.RequireDoneAsync(key)).Order;
        var asked = SearchRequest.FromStoredJson(earlier.Request);
        var request = choice.CheckedFor(asked).ApplyTo(asked);
        return await starter.StartAsync(
            new NewSearch(
                earlier.Dataset,
                request.ToStoredJson(),
                ChosenFrom: id,
                Name: earlier.Name,
                Tags: earlier.Tags
            )
        );
    }

    /// <summary>What every route that starts a search is given.</summary>
    private sealed record Starter(
        Caller Caller,
        Intake Intake,
        Store Store,
        [FromHeader(Name = "Idempotency-Key")] string? Key
    )
    {
        public async Task<Accepted<SearchStatus>> StartAsync(NewSearch order)
        {
            var search = await Intake.SubmitAsync(Caller.Name, order with { TraceParent = Activity.Current?.Id }, Key);
            return TypedResults.Accepted($"/v1/searches/{search.Key.Id}", SearchStatus.Of(search));
        }
    }
}

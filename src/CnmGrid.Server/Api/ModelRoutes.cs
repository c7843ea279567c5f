using System.Text.Json;
using CnmGrid.Mixtures.Options;
using CnmGrid.Server.Models;
using CnmGrid.Server.Sources;
using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;

namespace CnmGrid.Server.Api;

internal sealed record NewVersion(string SearchId);

internal sealed record AliasTarget(int Version);

/// <summary>A version of a named model.</summary>
/// <param name="Id">Names it in the metrics.</param>
/// <param name="Counts">The rows that it has scored: in all, in each cluster, as outliers, and not at all.</param>
internal sealed record ModelVersion(
    string Model,
    int Version,
    string Id,
    string SearchId,
    string DataSha256,
    string ProgramVersion,
    SearchRequest Options,
    long Bytes,
    DateTimeOffset Created,
    IReadOnlyDictionary<string, long>? Counts = null
)
{
    public static ModelVersion Of(StoredVersion stored) =>
        new(
            stored.Model,
            stored.Version,
            stored.Id,
            stored.SearchId,
            stored.DataSha256,
            stored.ProgramVersion,
            SearchRequest.FromJson(stored.Options),
            stored.Bytes,
            stored.Created
        );
}

internal sealed record Schedule(RefreshPlan Plan, DateTimeOffset NextRun, RefreshRun? LastRun);

/// <summary>Named models: their versions, aliases and schedules.</summary>
internal static class ModelRoutes
{
    public static void Map(RouteGroupBuilder all)
    {
        all.MapGet("", (Caller caller, Store store, string? after, int? limit) =>
                Wire.PageAsync(
                    limit,
                    size => store.Models.ListAsync(caller.Name, after ?? "", size),
                    model => model.Name
                )
            )
            .Named("listModels", "Lists models by name, with their aliases.");
        var routes = all.MapGroup("/{name}");
        routes
            .MapGet("", (Caller caller, Store store, string name) => store.Models.GetAsync(caller.Name, name))
            .Named("getModel", "A model's newest version and its aliases.");
        routes
            .MapDelete("", (Caller caller, Store store, SavedAnswers answers, string name) =>
                ChangedAsync(answers, store.Models.DeleteAsync(caller.Name, name))
            )
            .Named("deleteModel", "Deletes a model with its versions, aliases and schedule.");
        MapVersions(routes);
        MapAliases(routes.MapGroup("/aliases/{alias}"));
        MapSchedule(routes);

        var chosen = routes.MapGroup("").AddOpenApiOperationTransformer(DescribeChoiceAsync);
        ScoringRoutes.Map(chosen, "WithModel", KeyOfAsync);
        chosen
            .MapGet("/version", async (HttpContext context, Store store) =>
                await KeyOfAsync(context) is var key
                    ? ModelVersion.Of(key.Version!) with
                    {
                        Counts = await store.Models.CountsAsync(key.Tenant, key.Id),
                    }
                    : null
            )
            .Named("getVersion", "Describes a version, with the counts of the rows that it has scored.");
        foreach (var file in (Download[])[ResultRoutes.Result, ResultRoutes.Baseline])
        {
            chosen
                .MapGet($"/{file.Route}", async (HttpContext context, Store store) =>
                {
                    var key = await KeyOfAsync(context);
                    context.Response.Headers[ScoringRoutes.VersionHeader] = $"{key.Version!.Version}";
                    return Results.Stream(
                        body =>
                            store.Models.Files.CopyToAsync(key.Tenant, key.Id, file.File, body, context.RequestAborted),
                        file.ContentType
                    );
                })
                .Produces(200, file.Schema, file.ContentType)
                .Named(
                    $"getModel{char.ToUpperInvariant(file.Route[0])}{file.Route[1..]}",
                    $"A version's {file.File}, to use offline."
                );
        }
    }

    private static void MapVersions(RouteGroupBuilder routes)
    {
        routes
            .MapPost(
                "/versions",
                async (
                    Caller caller,
                    Registry registry,
                    string name,
                    NewVersion order,
                    [FromHeader(Name = "Idempotency-Key")] string? key,
                    CancellationToken cancellation
                ) =>
                {
                    var search = caller.Search(
                        order.SearchId
                            ?? throw RefusalException.Invalid("A version needs the searchId of a finished search.")
                    );
                    var added = await registry.AddAsync(search, name, key, cancellation);
                    return TypedResults.Created(
                        $"/v1/models/{name}/version?version={added.Version}",
                        ModelVersion.Of(added)
                    );
                }
            )
            .ProducesProblem(409)
            .ProducesProblem(413)
            .Named("addVersion", "Makes a finished search the model's next version, which never changes.");
        routes
            .MapGet("/versions", async (Caller caller, Store store, string name, int? after, int? limit) =>
            {
                await store.Models.GetAsync(caller.Name, name);
                async Task<List<ModelVersion>> FetchAsync(int size) =>
                    (await store.Models.VersionsAsync(caller.Name, name, after, size)).ConvertAll(ModelVersion.Of);
                return await Wire.PageAsync(limit, FetchAsync, version => $"{version.Version}");
            })
            .Named("listVersions", "Lists a model's versions, newest first.");
        routes
            .MapDelete(
                "/versions/{version}",
                (Caller caller, Store store, SavedAnswers answers, string name, int version) =>
                    ChangedAsync(answers, store.Models.DeleteAsync(caller.Name, name, version))
            )
            .ProducesProblem(409)
            .Named("deleteVersion", "Deletes an older version that no alias points at.");
    }

    private static void MapAliases(RouteGroupBuilder routes)
    {
        routes
            .MapPut(
                "",
                async (
                    HttpContext context,
                    Caller caller,
                    Store store,
                    SavedAnswers answers,
                    string name,
                    string alias,
                    AliasTarget target
                ) =>
                {
                    await ChangedAsync(answers, store.Models.PointAsync(caller.Name, name, alias, target.Version));
                    context.Features.Set(new AuditTarget($"{context.Request.Path}?version={target.Version}"));
                    return target;
                }
            )
            .Named("setAlias", "Points an alias at a version. Every silo follows within two seconds.");
        routes
            .MapDelete("", (Caller caller, Store store, SavedAnswers answers, string name, string alias) =>
                ChangedAsync(answers, store.Models.DeleteAliasAsync(caller.Name, name, alias))
            )
            .Named("deleteAlias", "Deletes an alias.");
    }

    private static void MapSchedule(RouteGroupBuilder routes)
    {
        static async Task<Schedule> GetAsync(Caller caller, Store store, string name) =>
            await store.Schedules.GetAsync(caller.Name, name) is var stored
                ? new Schedule(RefreshPlan.Of(stored), stored.Due, Refresher.LastRunOf(stored))
                : null!;
        routes
            .MapGet("/schedule", GetAsync)
            .Named("getSchedule", "A model's schedule, its next run and what its last came to.");
        routes
            .MapPut(
                "/schedule",
                async (Caller caller, Store store, SourceCatalog sources, string name, RefreshPlan plan) =>
                {
                    await store.Models.GetAsync(caller.Name, name);
                    sources.Check(caller.Name, plan.Source, plan.ToRead());
                    ModelStore.CheckName(plan.Alias ?? name, "An alias");
                    await store.Schedules.SetAsync(caller.Name, name, JsonSerializer.Serialize(plan), plan.Next());
                    return await GetAsync(caller, store, name);
                }
            )
            .Named("setSchedule", "Has a model read its source again at set times, rerun steadily, and add a version.");
        routes
            .MapDelete("/schedule", (Caller caller, Store store, string name) =>
                Wire.NoContentAsync(store.Schedules.DeleteAsync(caller.Name, name))
            )
            .Named("deleteSchedule", "Ends a model's refreshes.");
        routes
            .MapPost("/refresh", async (Caller caller, Store store, string name) =>
            {
                await store.Schedules.HastenAsync(caller.Name, name);
                return TypedResults.Accepted($"/v1/models/{name}/schedule", await GetAsync(caller, store, name));
            })
            .Named("refreshModel", "Runs a model's schedule now.");
    }

    private static async Task<Microsoft.AspNetCore.Http.HttpResults.NoContent> ChangedAsync(
        SavedAnswers answers,
        Task change
    )
    {
        await change;
        answers.ForgetChoices();
        return TypedResults.NoContent();
    }

    private static Task<AnswerKey> KeyOfAsync(HttpContext context)
    {
        var query = context.Request.Query;
        int? version = query.TryGetValue("version", out var number)
            ? OptionText.Whole($"{number}", "version", 1, int.MaxValue)
            : null;
        var choice = new VersionChoice(
            context.Features.Get<Caller>()!.Name,
            (string)context.GetRouteValue("name")!,
            version,
            query["alias"]
        );
        return context.RequestServices.GetRequiredService<SavedAnswers>().ResolveAsync(choice);
    }

    private static Task DescribeChoiceAsync(
        OpenApiOperation operation,
        Microsoft.AspNetCore.OpenApi.OpenApiOperationTransformerContext context,
        CancellationToken cancellation
    )
    {
        static OpenApiParameter Parameter(string name, JsonSchemaType type, string description) =>
            new()
            {
                Name = name,
                In = ParameterLocation.Query,
                Schema = new OpenApiSchema { Type = type },
                Description = description,
            };
        operation.Parameters =
        [
            .. operation.Parameters ?? [],
            Parameter("version", JsonSchemaType.Integer, "The version. By default, the newest."),
            Parameter("alias", JsonSchemaType.String, "In place of a version."),
        ];
        return Task.CompletedTask;
    }
}

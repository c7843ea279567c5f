using CnmGrid.Grains.Tenants;
using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Words;
using CnmGrid.Reports.Writing;
using CnmGrid.Server.Models;
using CnmGrid.Server.Searches;

namespace CnmGrid.Server.Api;

/// <summary>One of a finished search's files, and its route.</summary>
/// <param name="Schema">What its JSON holds; null for text.</param>
internal sealed record Download(string Route, string File, string ContentType, Type? Schema = null);

/// <summary>The routes that read a finished search: its files, and its answers for new rows.</summary>
internal static class ResultRoutes
{
    private const string Csv = "text/csv; charset=utf-8";
    private const string Json = "application/json";

    public static Download Result { get; } = new("result", ResultDocument.FileName, Json, typeof(IStoredResult));

    public static Download Changes { get; } = new("changes", Reports.Documents.Changes.FileName, Json, typeof(Changes));

    public static Download Baseline { get; } =
        new("baseline", Reports.Documents.Baseline.FileName, Json, typeof(Baseline));

    private static Download[] All { get; } =
    [
        new("report", ReportPage.FileName, "text/html; charset=utf-8"),
        Result,
        new("tables", StudyFiles.TablesName, Csv),
        new("groups", GroupsDocument.TableName, Csv),
        Changes,
        Baseline,
    ];

    /// <inheritdoc cref="JobFiles.For"/>
    public static IEnumerable<Download> Of(SearchRequest options) =>
        JobFiles.For(options).Select(name => All.Append(RowsOf(options)).Single(download => download.File == name));

    public static Download RowsOf(SearchRequest options) =>
        new("rows", options.Output.RowsFormat.FileName, options.Output.RowsFormat.ContentType);

    public static void Map(RouteGroupBuilder all)
    {
        var routes = all.MapGroup("/{id}")
            .ProducesProblem(409)
            .AddEndpointFilter(
                async (call, next) =>
                {
                    var context = call.HttpContext;
                    var search = context.Features.Get<Caller>()!.Search((string)context.GetRouteValue("id")!);
                    await context.RequestServices.GetRequiredService<Intake>().RequireDoneAsync(search);
                    return await next(call);
                }
            );
        routes
            .MapGet("/rows", async (HttpContext context, Caller caller, Store store, string id) =>
            {
                var search = await store.Searches.GetAsync(caller.Search(id));
                return Serve(context, caller, store, id, RowsOf(SearchRequest.FromJson(search.Order.Request)));
            })
            .Produces<string>(200, "text/csv", RowsFormat.Parquet.ContentType)
            .Named("getRows", "A finished search's rows.csv or rows.parquet, if it has one.");
        foreach (var file in All)
        {
            routes
                .MapGet($"/{file.Route}", (HttpContext context, Caller caller, Store store, string id) =>
                    Serve(context, caller, store, id, file)
                )
                .Produces(200, file.Schema ?? typeof(string), file.ContentType.Split(';')[0])
                .Named(
                    $"get{char.ToUpperInvariant(file.Route[0])}{file.Route[1..]}",
                    $"A finished search's {file.File}, if it has one."
                );
        }

        routes
            .MapGet("/overview", OverviewAsync)
            .Produces<Overview>()
            .Named("getOverview", "The answer in words, with its plots and its farthest rows.");
        routes
            .MapGet("/warnings", (Caller caller, Store store, string id, CancellationToken cancellation) =>
                store.WarningsAsync(caller.Search(id), cancellation)
            )
            .Named("getWarnings", "The result's warnings, each with a stable code.");
        ScoringRoutes.Map(routes, "", context =>
            Task.FromResult(new AnswerKey(context.Features.Get<Caller>()!.Name, (string)context.GetRouteValue("id")!))
        );
    }

    public static IResult Serve(HttpContext context, Caller caller, Store store, string id, Download file)
    {
        context.Response.Headers.ContentSecurityPolicy = ReportPage.SecurityPolicy;
        Task CopyAsync(Stream body) =>
            store.Searches.Results.CopyToAsync(caller.Name, id, file.File, body, context.RequestAborted);
        return Results.Stream(CopyAsync, file.ContentType);
    }

    private static async Task<IResult> OverviewAsync(
        Caller caller,
        Store store,
        string id,
        CancellationToken cancellation
    )
    {
        using var saved = await store.FindFileAsync(caller.Search(id), Overview.FileName, cancellation);
        using var json = new MemoryStream();
        if (saved is null)
        {
            ResultJson.Write(Findings.Overview(await store.ResultAsync(caller.Search(id), cancellation)), json);
        }
        else
        {
            await saved.OpenRead().CopyToAsync(json, cancellation);
        }

        return Results.Bytes(json.ToArray(), Json);
    }
}

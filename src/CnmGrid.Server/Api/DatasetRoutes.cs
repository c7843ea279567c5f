using CnmGrid.Grains.Tenants;
using CnmGrid.Mixtures.Models;
using CnmGrid.Server.Searches;
using CnmGrid.Tables.Columns;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;

namespace CnmGrid.Server.Api;

internal static class DatasetRoutes
{
    public static void Map(RouteGroupBuilder routes)
    {
        routes
            .MapPost("", UploadAsync)
            .TakesFile()
            .ProducesProblem(413)
            .Named("uploadDataset", "Uploads a file, which is the whole body.");
        routes
            .MapGet("", (Caller caller, Store store, string? after, int? limit) =>
                Wire.PageAsync(limit, size => store.Datasets.ListAsync(caller.Name, after, size), d => d.Id)
            )
            .Named("listDatasets", "Lists data sets, newest first.");
        routes
            .MapGet("/{id}", (Caller caller, Store store, string id) => store.Datasets.GetAsync(caller.Name, id))
            .Named("getDataset", "Describes a data set.");
        routes
            .MapGet("/{id}/columns", InspectAsync)
            .TakesReadingOptions("exclude", "missing", "weights", "tidy", "by", "categories", "types")
            .Named("getColumns", "Reads the file, and tells which columns a search would model.");
        routes
            .MapDelete("/{id}", (Caller caller, Store store, string id) =>
                Wire.NoContentAsync(store.Datasets.DeleteAsync(caller.Name, id))
            )
            .Named("deleteDataset", "Deletes a data set, with its searches and their fits.");
    }

    /// <summary>
    /// Documents a body of any content type. Declaring it with Accepts would turn the other types away.
    /// </summary>
    public static RouteHandlerBuilder TakesFile(this RouteHandlerBuilder route) =>
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                var bytes = new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" };
                var content = new Dictionary<string, OpenApiMediaType>
                {
                    ["application/octet-stream"] = new() { Schema = bytes },
                };
                operation.RequestBody = new OpenApiRequestBody { Required = true, Content = content };
                return Task.CompletedTask;
            }
        );

    /// <summary>Streams a request's body to a scratch file, within the tenant's limit on uploads.</summary>
    public static async Task<ScratchFile> ReceiveAsync(HttpContext context, Caller caller)
    {
        if (context.Request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw RefusalException.Invalid(
                "Send the file itself as the body, not a form: curl's --data-binary @FILE, not -F."
            );
        }

        Intake.CheckUpload(caller.Tenant.Limits, context.Request.ContentLength ?? 0);
        context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize = null;
        var scratch = new ScratchFile();
        var buffer = new byte[1 << 16];
        try
        {
            for (int read; (read = await context.Request.Body.ReadAsync(buffer, context.RequestAborted)) > 0; )
            {
                Intake.CheckUpload(caller.Tenant.Limits, scratch.Stream.Position + read);
                await scratch.Stream.WriteAsync(buffer.AsMemory(0, read), context.RequestAborted);
            }

            return scratch;
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    private static async Task<Created<Dataset>> UploadAsync(
        HttpContext context,
        Caller caller,
        Intake intake,
        string? name,
        [FromHeader(Name = "Idempotency-Key")] string? idempotencyKey
    )
    {
        await intake.CheckUploadAsync(caller.Tenant, context.Request.ContentLength ?? 0, idempotencyKey);
        using var file = await ReceiveAsync(context, caller);
        var dataset = await intake.AddDatasetAsync(caller.Name, name ?? "data", file.Stream, idempotencyKey);
        return TypedResults.Created($"/v1/datasets/{dataset.Id}", dataset);
    }

    private static Task<Inspection> InspectAsync(
        HttpContext context,
        Caller caller,
        StoredFiles files,
        Readers readers,
        MemoryShares memory,
        string id
    )
    {
        var stop = context.RequestAborted;
        async Task<Inspection> ReadAsync()
        {
            using var room = memory.Ask(caller.Name, caller.Tenant.Limits.Weight, $"columns of {id}");
            using var read = await files.ReadAsync(
                caller.Name,
                id,
                context.QueryRequest(),
                n => room.Take(n, stop),
                stop
            );
            var table = ((TableInput)read.Input).Table;
            var modelled = table.Schema.Modelled.SelectMany(c => c.Indicators ?? [c.Index]).ToHashSet();
            var columns = table.Schema.Columns.Select(c => new InspectedColumn(
                c.Name,
                c.IsNumeric,
                modelled.Contains(c.Index),
                c.Content == Content.Measurement || c.Type.Kind != ColumnKind.Number || modelled.Contains(c.Index)
                    ? Names.Of(c.Type.Kind)
                    : null,
                c.Description
            ));
            return new Inspection(table.Data.Rows, [.. columns], Warning.Messages(table.Warnings));
        }

        return readers.RunAsync(caller.Name, ReadAsync, stop);
    }
}

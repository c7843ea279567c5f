using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace CnmGrid.Server.Api;

/// <summary>Makes the OpenAPI document say what the routes really take and give.</summary>
internal static class ApiDescription
{
    /// <summary>The values of the fields that hold one of a few names, outside a search's options.</summary>
    private static readonly Dictionary<string, IEnumerable<string>> Choices = new()
    {
        ["state"] = SearchState.All,
        ["family"] = Names.All(typeof(Family)),
        ["families"] = Names.All(typeof(Family)),
        ["structure"] = Names.All(typeof(Structure)),
        ["structures"] = Names.All(typeof(Structure)),
        ["status"] = Names.All(typeof(CellStatus)),
        ["missing"] = SearchRequest.Option("missing").Choices,
    };

    /// <param name="id">The name of its method in a generated client.</param>
    public static RouteHandlerBuilder Named(this RouteHandlerBuilder route, string id, string summary) =>
        route.WithName(id).WithSummary(summary);

    public static void Describe(OpenApiOptions api)
    {
        api.CreateSchemaReferenceId = type =>
            type.Type == typeof(IStoredResult)
                ? "Result"
                : OpenApiOptions
                    .CreateDefaultSchemaReferenceId(type)
                    ?.Replace(nameof(JsonElement), "Row", StringComparison.Ordinal);
        api.AddSchemaTransformer(CorrectAsync)
            .AddOperationTransformer(
                (operation, context, _) =>
                {
                    AddPathParameters(operation, context.Description.RelativePath ?? "");
                    foreach (var parameter in operation.Parameters ?? [])
                    {
                        List(parameter.Schema, Choices.GetValueOrDefault(parameter.Name!));
                    }

                    return Task.CompletedTask;
                }
            )
            .AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info.Title = "CnmGrid";
                    document.Servers = [];
                    document.AddComponent(
                        "key",
                        new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                    );
                    document.Security = [new() { [new OpenApiSecuritySchemeReference("key", document)] = [] }];
                    return Task.CompletedTask;
                }
            );
    }

    /// <summary>Routes that searches and models share do not bind their path's parameters themselves.</summary>
    private static void AddPathParameters(OpenApiOperation operation, string path)
    {
        var names = path.Split('/').Where(part => part.StartsWith('{')).Select(part => part.Trim('{', '}'));
        operation.Parameters ??= [];
        foreach (var name in names.Except(operation.Parameters.Select(parameter => parameter.Name)).ToList())
        {
            operation.Parameters.Add(
                new OpenApiParameter
                {
                    Name = name,
                    In = ParameterLocation.Path,
                    Required = true,
                    Schema = new OpenApiSchema { Type = JsonSchemaType.String },
                }
            );
        }
    }

    private static async Task CorrectAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        if (context.JsonTypeInfo.Type == typeof(IStoredResult))
        {
            schema.Properties = null;
            schema.AnyOf = [];
            foreach (var type in (Type[])[typeof(ResultDocument), typeof(GroupsDocument), typeof(StudyDocument)])
            {
                schema.AnyOf.Add(await context.GetOrCreateSchemaAsync(type, cancellationToken: cancellation));
            }
        }

        if (context.JsonTypeInfo.Type == typeof(JsonElement))
        {
            schema.Type = JsonSchemaType.Object;
            schema.AdditionalProperties = new OpenApiSchema
            {
                Type = JsonSchemaType.Number | JsonSchemaType.String | JsonSchemaType.Null,
            };
        }

        // A request may hold no other field. A response may, from a later version.
        schema.AdditionalPropertiesAllowed = !((Type[])[typeof(Submission), typeof(Rerun), typeof(Choice)]).Contains(
            context.JsonTypeInfo.Type
        );

        // A null is never written, so a field that may be null may be absent.
        foreach (var field in context.JsonTypeInfo.Properties.Where(field => field.IsGetNullable))
        {
            schema.Required?.Remove(field.Name);
        }

        if (context.JsonTypeInfo.Type == typeof(Submission))
        {
            schema.Required = new HashSet<string> { "datasetId" };
        }

        if (context.JsonPropertyInfo is { } property)
        {
            DescribeField(schema, property);
            if (HoldsNulls(property) && schema.Items is { } item)
            {
                schema.Items = new OpenApiSchema { OneOf = [new OpenApiSchema { Type = JsonSchemaType.Null }, item] };
            }
        }
    }

    /// <summary>Whether it is a list with null for some columns, as the transforms are.</summary>
    private static bool HoldsNulls(JsonPropertyInfo field) =>
        field.AttributeProvider is PropertyInfo property
        && new NullabilityInfoContext().Create(property).GenericTypeArguments
            is [{ ReadState: NullabilityState.Nullable, Type.IsValueType: false }];

    private static void DescribeField(OpenApiSchema schema, JsonPropertyInfo field)
    {
        var option = field.DeclaringType.IsAssignableTo(typeof(SearchRequest))
            ? SearchRequest.Declared.FirstOrDefault(each => each.Name == field.Name)
            : null;
        if (option is null)
        {
            List(schema.Items ?? schema, Choices.GetValueOrDefault(field.Name));
            return;
        }

        schema.Description = OptionText.Help(option, option.Default);
        if (field.CustomConverter is not null)
        {
            var count = new OpenApiSchema { Type = JsonSchemaType.Integer };
            var numbers = option.IsParsed ? count : new OpenApiSchema { Type = JsonSchemaType.Array, Items = count };
            var word = new OpenApiSchema
            {
                Type = JsonSchemaType.String,
                Enum = option.IsParsed ? null : [OpenRange.Name],
            };
            schema.Type = null;
            schema.Items = null;
            schema.OneOf = [numbers, word];
        }
        else if (option.IsOneOfNames)
        {
            List(schema, option.Choices);
            List(schema.Items, option.Choices.Append("all"));
        }
    }

    private static void List(IOpenApiSchema? schema, IEnumerable<string>? names)
    {
        if (names is not null && schema is OpenApiSchema { Type: { } type } own && type.HasFlag(JsonSchemaType.String))
        {
            own.Enum = [.. names.Distinct().Select(name => (JsonNode)name)];
        }
    }
}

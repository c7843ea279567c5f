using CnmGrid.Mixtures.Options;
using CnmGrid.Tables;
using Microsoft.OpenApi;

namespace CnmGrid.Server.Api;

/// <summary>Brings the options' declarations into queries.</summary>
internal static class OptionBinding
{
    /// <summary>
    /// Lets a route take the reader's options, and the named ones, in its query. <see cref="QueryRequest"/> reads them.
    /// </summary>
    public static RouteHandlerBuilder TakesReadingOptions(this RouteHandlerBuilder route, params string[] more)
    {
        var taken = new QueryOptions([.. OptionsOf<ReadOptions>.All, .. more.Select(SearchRequest.Option)]);
        return route
            .WithMetadata(taken)
            .AddOpenApiOperationTransformer(
                async (operation, context, cancellation) =>
                {
                    foreach (var option in taken.Options)
                    {
                        var schema = await context.GetOrCreateSchemaAsync(
                            option.PlainType,
                            cancellationToken: cancellation
                        );
                        (operation.Parameters ??= []).Add(
                            new OpenApiParameter
                            {
                                Name = option.Name,
                                In = ParameterLocation.Query,
                                Description = OptionText.Help(option, null),
                                Schema = schema,
                            }
                        );
                    }
                }
            );
    }

    /// <exception cref="InputException">A value is not of its option's type.</exception>
    public static SearchRequest QueryRequest(this HttpContext context)
    {
        var request = new SearchRequest();
        foreach (var option in context.GetEndpoint()!.Metadata.GetRequiredMetadata<QueryOptions>().Options)
        {
            if (context.Request.Query[option.Name] is { Count: > 0 } texts)
            {
                request[option.Name] =
                    option.PlainType == typeof(IReadOnlyList<string>)
                        ? texts.ToArray()
                        : OptionText.Parse(option, texts.ToString(), option.Name);
            }
        }

        return request;
    }

    private sealed record QueryOptions(IReadOnlyList<OptionDeclaration> Options);
}

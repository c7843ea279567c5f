using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http.HttpResults;

namespace CnmGrid.Server.Api;

/// <summary>A search to run.</summary>
internal sealed record Submission : SearchRequest
{
    public Submission() { }

    public Submission(SearchRequest options)
        : base(options) { }

    public string? DatasetId { get; init; }

    public string? Name { get; init; }

    public IReadOnlyList<string>? Tags { get; init; }

    /// <summary>Compute every fit anew, whatever is stored.</summary>
    public bool Fresh { get; init; }
}

/// <summary>A stored search's options, run again.</summary>
/// <param name="DatasetId">New data; the search's own by default.</param>
/// <param name="Fresh">Compute every fit anew, whatever is stored.</param>
/// <param name="KeepNumbers">Whether the clusters of fit keep their numbers, as those of an analysis do.</param>
/// <param name="Id">The column by which to match rows; the search's own by default.</param>
/// <param name="Name">The search's own by default, as are the tags.</param>
/// <param name="Steady">Whether to keep the earlier answer of an analysis, unless the data have moved.</param>
internal sealed record Rerun(
    string? DatasetId = null,
    bool Fresh = false,
    bool? KeepNumbers = null,
    string? Id = null,
    string? Name = null,
    IReadOnlyList<string>? Tags = null,
    bool? Steady = null
);

/// <summary>Where a search stands.</summary>
/// <param name="State">queued, running, done, failed or cancelled.</param>
/// <param name="Progress">A rough share of the work done, from 0 to 1.</param>
/// <param name="FitsReused">How many of the fits done were stored already.</param>
/// <param name="Best">The best model so far, in words.</param>
/// <param name="Score">Its criterion.</param>
internal sealed record SearchStatus(
    string Id,
    string DatasetId,
    string State,
    string Stage,
    double Progress,
    int FitsDone,
    int FitsReused,
    string? Best,
    double? Score,
    string? Error,
    string? RerunOf,
    SearchRequest Options,
    DateTimeOffset Created,
    DateTimeOffset Updated,
    string? ChosenFrom = null,
    string? Name = null,
    IReadOnlyList<string>? Tags = null
)
{
    [JsonIgnore]
    public SearchPulse Pulse => new(Stage, Progress, FitsDone, FitsReused, Best, Score);

    [JsonIgnore]
    public bool IsOriginal => (RerunOf ?? ChosenFrom) is null;

    public static SearchStatus Of(StoredSearch search) =>
        new(
            search.Key.Id,
            search.Order.Dataset,
            search.State,
            search.Pulse.Stage,
            search.Pulse.Fraction,
            search.Pulse.FitsDone,
            search.Pulse.FitsReused,
            search.Pulse.Leader,
            search.Pulse.Score,
            search.Error,
            search.Order.RerunOf,
            SearchRequest.FromStoredJson(search.Order.Request),
            search.Created,
            search.Updated,
            search.Order.ChosenFrom,
            search.Order.Name,
            Naming.TagsOf(search.Order)
        );
}

/// <summary>How a data set reads.</summary>
/// <param name="Rows">The complete rows.</param>
internal sealed record Inspection(int Rows, IReadOnlyList<InspectedColumn> Columns, IReadOnlyList<string> Warnings);

/// <param name="Modelled">Whether a search would model it if no columns were named.</param>
/// <param name="Kind">
/// What it is taken for: number, count, rating, category or angle. Absent if it is none of those.
/// </param>
/// <param name="Reason">Why it would be left out.</param>
internal sealed record InspectedColumn(
    string Name,
    bool Numeric,
    bool Modelled,
    string? Kind = null,
    string? Reason = null
);

/// <summary>Part of a list.</summary>
/// <param name="Next">Pass this as the query's "after" for the next page; absent on the last.</param>
internal sealed record Page<T>(IReadOnlyList<T> Items, string? Next = null);

internal sealed record NewTenant(string Name, TenantLimits? Limits = null);

/// <summary>A new key. Its secret is never shown again.</summary>
internal sealed record IssuedKey(string Tenant, string Id, string Key);

/// <param name="RetireOthersAfterSeconds">For a rotation: the tenant's other keys stop working after this long.</param>
/// <param name="Scope">score or read, for a key that may do only that.</param>
internal sealed record KeyRequest(double? RetireOthersAfterSeconds = null, string? Scope = null);

internal static class Wire
{
    /// <summary>For a client, which must bear with fields that a later server adds.</summary>
    public static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            TypeInfoResolver = Contracts(),
        };

    /// <summary>The usual contracts, but that a request has a property for each option.</summary>
    public static IJsonTypeInfoResolver Contracts() =>
        new DefaultJsonTypeInfoResolver().WithAddedModifier(SearchRequest.AddOptionsTo);

    /// <summary>Fetches one item more than the page holds, which tells whether another page follows.</summary>
    public static async Task<Page<T>> PageAsync<T>(int? limit, Func<int, Task<List<T>>> fetch, Func<T, string> id)
    {
        var size = limit is null or (>= 1 and <= 1000)
            ? limit ?? 100
            : throw RefusalException.Invalid("A page's limit lies between 1 and 1000.");
        var items = await fetch(size + 1);
        return items.Count > size ? new Page<T>(items[..size], id(items[size - 1])) : new Page<T>(items);
    }

    public static async Task<NoContent> NoContentAsync(Task work)
    {
        await work;
        return TypedResults.NoContent();
    }
}

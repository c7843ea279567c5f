using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Results;

namespace CnmGrid.Files;

/// <summary>
/// Everything a user can ask of a search, under the command line's names. It is the body of POST /v1/searches, and the
/// "options" of result.json. Null means the default.
/// </summary>
internal record SearchRequest
{
    public IReadOnlyList<string>? Columns { get; init; }

    public IReadOnlyList<string>? Exclude { get; init; }

    public IReadOnlyList<string>? Families { get; init; }

    public IReadOnlyList<string>? Structures { get; init; }

    public IReadOnlyList<int>? Clusters { get; init; }

    public string? Criterion { get; init; }

    public string? Effort { get; init; }

    public int? Starts { get; init; }

    public long? Seed { get; init; }

    public double? AlphaMin { get; init; }

    public double? EtaMax { get; init; }

    public double? Alpha { get; init; }

    public double? Eta { get; init; }

    public double? Tolerance { get; init; }

    public int? MaxIterations { get; init; }

    public bool? PlainEcm { get; init; }

    public bool? Standardize { get; init; }

    public bool? SharedDf { get; init; }

    public double? OutlierPercentile { get; init; }

    public string? Labels { get; init; }

    public string? KnownOutliers { get; init; }

    public int? Folds { get; init; }

    public string? Missing { get; init; }

    public string? Weights { get; init; }

    public int? Bootstrap { get; init; }

    /// <summary>The file is the specification of a study, which holds all its own options.</summary>
    public bool? Study { get; init; }

    public string? StartFrom { get; init; }

    public string? Truth { get; init; }

    public string? Sheet { get; init; }

    public string? Delimiter { get; init; }

    public string? Decimal { get; init; }

    public string? Encoding { get; init; }

    public int? HeaderLine { get; init; }

    [JsonIgnore]
    public bool ModelsMissing => string.Equals(Missing, "model", StringComparison.OrdinalIgnoreCase);

    [JsonIgnore]
    public ReadOptions Reading => new(Sheet, Delimiter, Decimal, Encoding, HeaderLine);

    /// <exception cref="InputException">It is not a request in JSON.</exception>
    public static SearchRequest FromJson(string json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, FilesJson.Default.SearchRequest) ?? new SearchRequest();
        }
        catch (JsonException fault)
        {
            throw new InputException($"The search's options are not valid at {fault.Path}.");
        }
    }

    /// <summary>The same for a request that is about to be run, where an option from a later version must not be passed over.</summary>
    public static SearchRequest FromKnownJson(string json)
    {
        var request = FromJson(json);
        var given = JsonNode
            .Parse(json)
            ?.AsObject()
            .Where(option => option.Value is not null)
            .Select(option => option.Key)
            ?? [];
        return
            given.Except(FilesJson.Default.SearchRequest.Properties.Select(option => option.Name)).FirstOrDefault()
                is { } unknown
            ? throw new InputException(
                $"This server has no option {Wording.Quote(unknown)}. Upgrade it, or leave the option out."
            )
            : request;
    }

    /// <summary>True for model, false for drop, and null if no rule is given.</summary>
    /// <exception cref="InputException">It is neither.</exception>
    public static bool? ParseMissing(string? rule) =>
        rule?.ToLowerInvariant() switch
        {
            null => null,
            "model" => true,
            "drop" => false,
            _ => throw new InputException($"--missing takes drop or model, not {Wording.Quote(rule)}."),
        };

    public string ToJson() => JsonSerializer.Serialize(this, FilesJson.Default.SearchRequest);

    /// <summary>The options, checked as far as they can be without the data.</summary>
    /// <exception cref="InputException">One is misspelt or out of range.</exception>
    public SearchOptions ToOptions()
    {
        Reading.Validate();
        if (new[] { Columns, Exclude, Families, Structures }.Any(list => list?.Any(entry => entry is null) == true))
        {
            throw new InputException("Lists of columns, families and structures hold names, and no nulls.");
        }

        if (
            new[] { AlphaMin, EtaMax, Alpha, Eta, Tolerance, OutlierPercentile }.Any(value =>
                value is { } number && !double.IsFinite(number)
            )
        )
        {
            throw new InputException("Alpha, eta, their bounds and the tolerance must be finite numbers.");
        }

        _ = ParseMissing(Missing);
        if (Study == true && ToJson() != new SearchRequest { Study = true }.ToJson())
        {
            throw new InputException(
                "A study's specification holds all its options, and it cannot be bootstrapped. Leave the other options out."
            );
        }

        var defaults = new SearchOptions();
        var options = new SearchOptions
        {
            Families = Choices(Families, defaults.Families, Enum.GetValues<Family>()),
            Structures = Choices(Structures, defaults.Structures, defaults.Structures),
            Clusters = Clusters,
            Criterion = Criterion is null ? defaults.Criterion : Names.Parse<Criterion>(Criterion),
            Effort = Effort is null ? defaults.Effort : Names.Parse<Effort>(Effort),
            Starts = Starts,
            Seed = Seed ?? defaults.Seed,
            AlphaMin = AlphaMin ?? defaults.AlphaMin,
            EtaMax = EtaMax ?? defaults.EtaMax,
            Alpha = Alpha,
            Eta = Eta,
            Tolerance = Tolerance ?? defaults.Tolerance,
            MaxIterations = MaxIterations ?? defaults.MaxIterations,
            Accelerate = PlainEcm != true,
            Standardize = Standardize == true,
            SharedDegreesOfFreedom = SharedDf == true,
            OutlierPercentile = OutlierPercentile ?? defaults.OutlierPercentile,
            Folds = Folds ?? defaults.Folds,
            Replicates = Bootstrap ?? 0,
        };
        options.Validate();
        return options;
    }

    /// <summary>The options for this data.</summary>
    public SearchOptions ToOptions(DataSet data) =>
        data.Partition?.Max() + 1 is { } given && Clusters?.Contains(given) == false
            ? throw new InputException(
                $"--start-from has {Names.Count(given, "label")}, which is not among --clusters. Leave --clusters out."
            )
            : ToOptions().For(data);

    /// <summary>The request with the search's defaults written out, so that it means the same if a default changes.</summary>
    /// <remarks>What the data decided is left open, so that a rerun on other data decides it anew.</remarks>
    public SearchRequest Resolved(SearchOptions used) =>
        new(this)
        {
            Columns = Columns is { Count: > 0 } ? Columns : null,
            Exclude = Exclude is { Count: > 0 } ? Exclude : null,
            Families = [.. used.Families.Select(Names.Of)],
            Structures = [.. ToOptions().Structures.Distinct().Order().Select(Names.Of)],
            Clusters = Clusters is null && (Labels ?? StartFrom) is not null ? null : used.Range,
            Criterion = Names.Of(used.Criterion),
            Effort = Names.Of(used.Effort),
            Seed = used.Seed,
            AlphaMin = used.AlphaMin,
            EtaMax = used.EtaMax,
            Tolerance = used.Tolerance,
            MaxIterations = used.MaxIterations,
            PlainEcm = !used.Accelerate,
            Standardize = used.Standardize,
            SharedDf = used.SharedDegreesOfFreedom,
            OutlierPercentile = used.OutlierPercentile,
            Folds = used.Folds,
            Missing = ModelsMissing ? "model" : "drop",
            Bootstrap = used.Replicates > 0 ? used.Replicates : null,
        };

    /// <summary>The request without the options that only steer the search. Two that agree in the rest can share one table in memory.</summary>
    /// <remarks>It names what to leave out, so an option that is forgotten here costs a second read, and never gives the wrong table.</remarks>
    public SearchRequest ForTable() =>
        new(this)
        {
            Families = null,
            Structures = null,
            Clusters = null,
            Criterion = null,
            Effort = null,
            Starts = null,
            Seed = null,
            AlphaMin = null,
            EtaMax = null,
            Alpha = null,
            Eta = null,
            Tolerance = null,
            MaxIterations = null,
            PlainEcm = null,
            SharedDf = null,
            OutlierPercentile = null,
            Folds = null,
            Bootstrap = null,
            Standardize = Standardize == true,
        };

    private static IReadOnlyList<T> Choices<T>(
        IReadOnlyList<string>? given,
        IReadOnlyList<T> defaults,
        IReadOnlyList<T> all
    )
        where T : struct, Enum
    {
        var names = given?.SelectMany(entry =>
            entry.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        );
        return names is null
            ? defaults
            :
            [
                .. names.SelectMany(name =>
                    name.Equals("all", StringComparison.OrdinalIgnoreCase) ? all : [Names.Parse<T>(name)]
                ),
            ];
    }
}

using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using CnmGrid.Mixtures.Models;
using CnmGrid.Tables;

namespace CnmGrid.Reports.Requests;

/// <summary>
/// The options that a user gave, as plain values. It is the body of POST /v1/searches, and the "options" of
/// result.json.
/// </summary>
/// <remarks>Its JSON properties come from the options' declarations, through <see cref="AddOptionsTo"/>.</remarks>
internal record SearchRequest
{
    /// <summary>The first release had the options up to this place.</summary>
    private const int LastReleasedPlace = 33;

    /// <summary>What analyze has turned on since release 2, each with the value that turns it off.</summary>
    private static readonly (string Name, object Off)[] SinceRelease2 =
    [
        ("categories", "none"),
        ("shareIdle", false),
        ("consensus", false),
        ("subspace", 0),
        ("keepColumns", 0),
        ("sampleRows", 0),
    ];

    /// <summary>It is replaced and never changed, so copies of the request can share it.</summary>
    private Dictionary<string, object> _given = [];

    /// <summary>Every option, in the order of their places.</summary>
    internal static IReadOnlyList<OptionDeclaration> Declared { get; } =
    [
        .. OptionsOf<InputOptions>
            .All.Concat(OptionsOf<SearchOptions>.All)
            .Concat(OptionsOf<ReadOptions>.All)
            .Concat(OptionsOf<PresetOptions>.All)
            .Concat(OptionsOf<OutputOptions>.All)
            .OrderBy(option => option.Declared.Place),
    ];

    /// <exception cref="InputException">One is misspelt.</exception>
    internal InputOptions Input => Build<InputOptions>();

    /// <exception cref="InputException">One is misspelt or out of range.</exception>
    internal ReadOptions Reading
    {
        get
        {
            var reading = Build<ReadOptions>();
            reading.Validate();
            OptionsOf<ReadOptions>.Check(reading);
            return reading;
        }
    }

    /// <exception cref="InputException">One is misspelt.</exception>
    internal OutputOptions Output => Build<OutputOptions>();

    /// <summary>Whether it gives an option, or a value, that the first release lacks.</summary>
    internal bool HasLaterOptions =>
        _given.Any(given => Option(given.Key).Declared.Place > LastReleasedPlace || given.Value is OpenRange);

    private static SearchRequest AnalyzeDefaults => field ??= StoreAnalyzeDefaults();

    /// <summary>
    /// An option's plain value by its name; null if it is not given. Set it only on a request that nothing else has
    /// seen.
    /// </summary>
    internal object? this[string name]
    {
        get => _given.GetValueOrDefault(name);
        set
        {
            var option = Option(name);
            _given = new Dictionary<string, object>(_given);
            _given.Remove(name);
            if (value is not null)
            {
                _given[name] = option.PlainType.IsInstanceOfType(value)
                    ? value
                    : throw new ArgumentException($"{name} takes a {option.PlainType}.", nameof(value));
            }
        }
    }

    /// <summary>A request for nothing but a preset's defaults.</summary>
    public static SearchRequest For(Preset preset) =>
        new SearchRequest().With("preset", preset == Preset.Fit ? null : Names.Of(preset));

    public static OptionDeclaration Option(string name) => Declared.First(option => option.Name == name);

    /// <summary>Gives a request's JSON contract a property for each option.</summary>
    public static void AddOptionsTo(JsonTypeInfo contract)
    {
        if (!contract.Type.IsAssignableTo(typeof(SearchRequest)))
        {
            return;
        }

        foreach (var option in Declared)
        {
            var type = option.PlainType.IsValueType
                ? typeof(Nullable<>).MakeGenericType(option.PlainType)
                : option.PlainType;
            var property = contract.CreateJsonPropertyInfo(type, option.Name);
            property.Get = request => ((SearchRequest)request)[option.Name];
            property.Set = (request, value) => ((SearchRequest)request)[option.Name] = value;
            property.CustomConverter = OptionJson.ConverterFor(option);
            contract.Properties.Add(property);
        }
    }

    /// <exception cref="InputException">It is not a request in JSON.</exception>
    public static SearchRequest FromJson(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<SearchRequest>(json, RequestJson.WithOptions) ?? new SearchRequest();
        }
        catch (JsonException fault)
        {
            throw new InputException($"The search's options are not valid at {fault.Path}.");
        }
    }

    /// <summary>
    /// The same for a request that is about to be run, where an option from a later version must not be passed over.
    /// </summary>
    public static SearchRequest FromKnownJson(string json)
    {
        var request = FromJson(json);
        var given = JsonNode
            .Parse(json)
            ?.AsObject()
            .Where(option => option.Value is not null)
            .Select(option => option.Key)
            ?? [];
        return given.Except(Declared.Select(option => option.Name)).FirstOrDefault() is { } unknown
            ? throw new InputException(
                $"This server has no option {Wording.Quote(unknown)}. Upgrade it, or leave the option out."
            )
            : request;
    }

    /// <summary>
    /// Whether this version has every option of a stored request, and every value that they are given.
    /// </summary>
    public static bool IsKnown(string json)
    {
        try
        {
            FromKnownJson(json).ToOptions();
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>A request that a server has stored. See <see cref="ToStoredJson"/>.</summary>
    public static SearchRequest FromStoredJson(string json) =>
        SinceRelease2.Aggregate(FromJson(json), (request, option) =>
            request["preset"] is null ? request : request.With(option.Name, request[option.Name] ?? option.Off)
        );

    /// <summary>
    /// For a server's store, where silos of release 2 read it too. It names each later default that is on, so that
    /// those leave the search alone. A stored request that names none means what it did to them.
    /// </summary>
    public string ToStoredJson() =>
        SinceRelease2
            .Aggregate(this, (request, option) =>
                request.With(
                    option.Name,
                    Value(Option(option.Name)) is var value && Equals(value, option.Off) ? null : value
                )
            )
            .ToJson();

    public string ToJson() => JsonSerializer.Serialize(this, RequestJson.WithOptions);

    public SearchRequest With(string name, object? plain)
    {
        var copy = new SearchRequest(this);
        copy[name] = plain;
        return copy;
    }

    /// <summary>The search's options, with all the others checked as far as they can be without the data.</summary>
    /// <exception cref="InputException">One is misspelt or out of range.</exception>
    public SearchOptions ToOptions()
    {
        _ = (Reading, Output);
        OptionsOf<InputOptions>.Check(Input);
        if (Input.Study && _given.Count > 1)
        {
            throw new InputException(
                "A study's specification holds all its options, and it cannot be bootstrapped. "
                    + "Leave the other options out."
            );
        }

        var options = Build<SearchOptions>();
        options.Validate();
        return options;
    }

    /// <summary>The search's options for this data.</summary>
    public SearchOptions ToOptions(DataSet data)
    {
        var options = ToOptions();
        return data.Partition?.Max() + 1 is { } given && !options.Widens && options.Clusters?.Contains(given) == false
            ? throw new InputException(
                $"--start-from has {Wording.Count(given, "label")}, which is not among --clusters. "
                    + "Leave --clusters out."
            )
            : options.For(data);
    }

    /// <summary>
    /// The request with the search's defaults written out, so that it means the same if a default changes.
    /// </summary>
    /// <remarks>What the data decided is left open, so that a rerun on other data decides it anew.</remarks>
    public SearchRequest Resolved(SearchOptions used)
    {
        var asked = ToOptions();
        var input = Input;
        var dataDecidedClusters = asked.Clusters is null or OpenRange && (input.Labels ?? input.StartFrom) is not null;
        var resolved = new SearchRequest();
        resolved.Store(input);
        resolved.Store(Reading);
        resolved.Store(Output);
        resolved.Store(
            used with
            {
                Structures = [.. asked.Structures.Distinct().Order()],
                Clusters = dataDecidedClusters ? asked.Clusters : used.Range,
            }
        );
        return resolved;
    }

    /// <summary>
    /// Only the options that affect the table. Two requests that agree in these can share one table in memory.
    /// </summary>
    public SearchRequest ForTable()
    {
        var kept = Declared.Where(option =>
            option.Declared.Affects.HasFlag(Affects.Table) && !OptionDeclaration.AreSame(Value(option), option.Default)
        );
        return kept.Aggregate(new SearchRequest(), (request, option) => request.With(option.Name, Value(option)));
    }

    /// <summary>
    /// An option's plain value as it was given, or else as the preset has it; null for the default of its declaration.
    /// </summary>
    public object? Value(OptionDeclaration option)
    {
        var isAnalysis = this["preset"] is string preset && Names.Parse<Preset>(preset) == Preset.Analyze;
        // A bootstrap resamples every row.
        isAnalysis &= option.Name != "sampleRows" || this["bootstrap"] is null;
        return this[option.Name] ?? (isAnalysis ? AnalyzeDefaults[option.Name] : null);
    }

    private static SearchRequest StoreAnalyzeDefaults()
    {
        var defaults = new SearchRequest();
        defaults.Store(SearchOptions.Analyze);
        defaults.Store(
            new InputOptions
            {
                Missing = "model",
                Categories = "auto",
                KeepColumns = 100,
                SampleRows = 40_000,
            }
        );
        return defaults;
    }

    private T Build<T>()
        where T : class, new()
    {
        var options = new T();
        foreach (var option in OptionsOf<T>.All)
        {
            if (Value(option) is { } plain)
            {
                option.Set(options, plain);
            }
        }

        return options;
    }

    private void Store<T>(T options)
        where T : class, new()
    {
        foreach (var option in OptionsOf<T>.All)
        {
            this[option.Name] = option.GetStored(options);
        }
    }
}

using CnmGrid.Files;

namespace CnmGrid.Cli.Commands;

/// <summary>The options that settle how a file is read.</summary>
internal sealed class ReadingFlags(Command command)
{
    private readonly Option<string?> _sheet = command.Text("--sheet", "name", "The Excel sheet, by name or number.");
    private readonly Option<string?> _delimiter = command.Text(
        "--delimiter",
        "mark",
        "comma, semicolon, tab, space, none or a character. Detected by default.",
        "comma",
        "semicolon",
        "tab",
        "space",
        "none"
    );
    private readonly Option<string?> _decimal = command.Text(
        "--decimal",
        "mark",
        "point or comma. Detected by default.",
        "point",
        "comma"
    );
    private readonly Option<string?> _encoding = command.Text(
        "--encoding",
        "name",
        "Such as utf-8 or windows-1251. Detected by default."
    );
    private readonly Option<string?> _header = command.Text(
        "--header-line",
        "n",
        "The line of the column names, or 0 for none. Detected by default."
    );

    public SearchRequest Read(ParseResult parsed) =>
        new()
        {
            Sheet = parsed.GetValue(_sheet),
            Delimiter = parsed.GetValue(_delimiter),
            Decimal = parsed.GetValue(_decimal),
            Encoding = parsed.GetValue(_encoding),
            HeaderLine = (int?)Usage.Whole(parsed.GetValue(_header), _header, least: 0),
        };
}

/// <summary>The options that make up a <see cref="SearchRequest"/>.</summary>
internal sealed class RequestFlags(Command command)
{
    private readonly Option<string[]> _columns = command.List(
        "--columns",
        "a,b",
        "The columns to model. By default, every measurement."
    );
    private readonly Option<string[]> _exclude = command.List("--exclude", "a,b", "Columns to leave out.");
    private readonly Option<string?> _clusters = command.Text(
        "--clusters",
        "range",
        "Such as 3, 1-4 or 2,4,6. Default: 1-9."
    );
    private readonly Option<string[]> _families = command.List(
        "--families",
        "list",
        "contaminated, normal, selective, t, noise, normal-uniform or all. Default: contaminated,normal.",
        Choices<Family>()
    );
    private readonly Option<string[]> _structures = command.List(
        "--structures",
        "list",
        "Such as EEE,VVV; E and V for one column. Default: all 14.",
        Choices<Structure>()
    );
    private readonly Option<string?> _criterion = command.Text(
        "--criterion",
        "name",
        "bic (the default), icl, aic, aic3, aicc, aicu, caic or awe; with labels also cv or aiccond.",
        Choices<Criterion>()
    );
    private readonly Option<string?> _effort = command.Text(
        "--effort",
        "level",
        "quick, standard (the default) or thorough.",
        Choices<Effort>()
    );
    private readonly Option<bool> _standardize = command.Flag(
        "--standardize",
        "Scale each column by its robust spread. Results stay in the data's units."
    );
    private readonly Option<string?> _truth = command.Text(
        "--truth",
        "column",
        "Compare the clusters with these known classes, which are never fitted."
    );
    private readonly Option<string?> _missing = command.Text(
        "--missing",
        "rule",
        "drop (the default) leaves incomplete rows out; model keeps them in the fit.",
        "drop",
        "model"
    );
    private readonly Option<string?> _weights = command.Text(
        "--weights",
        "column",
        "How many observations each row stands for."
    );
    private readonly Option<string?> _bootstrap = command.Text(
        "--bootstrap",
        "n",
        "Go on to this many bootstrap replicates."
    );
    private readonly Option<string?> _labels = command.Text(
        "--labels",
        "column",
        "Known clusters by name, blank where unknown."
    );
    private readonly Option<string?> _known = command.Text(
        "--known-outliers",
        "column",
        "Rows known to be good or bad, blank where unknown."
    );
    private readonly Option<string?> _folds = command.Text("--folds", "n", "For --criterion cv. Default: 10.");
    private readonly Option<bool> _sharedDf = command.Flag(
        "--shared-df",
        "Give the t family's clusters one estimate of the degrees of freedom."
    );
    private readonly Option<string?> _percentile = command.Text(
        "--outlier-percentile",
        "x",
        "Of χ², beyond which the t family flags a row. Default: 95."
    );
    private readonly Option<string?> _startFrom = command.Text(
        "--start-from",
        "column",
        "Start only from the partition in this column."
    );
    private readonly Option<string?> _starts = command.Text(
        "--starts",
        "n",
        "Seeded starts per cell. By default the effort decides."
    );
    private readonly Option<string?> _seed = command.Text(
        "--seed",
        "n",
        "The same seed gives the same bytes. Default: 1."
    );
    private readonly Option<string?> _alphaMin = command.Text(
        "--alpha-min",
        "x",
        "The least share of good rows in a cluster. Default: 0.5."
    );
    private readonly Option<string?> _etaMax = command.Text(
        "--eta-max",
        "x",
        "The largest inflation of bad rows. Default: 1e12."
    );
    private readonly Option<string?> _alpha = command.Text("--alpha", "x", "Fix the share of good rows.");
    private readonly Option<string?> _eta = command.Text("--eta", "x", "Fix the inflation of bad rows.");
    private readonly Option<string?> _tolerance = command.Text(
        "--tolerance",
        "x",
        "For Aitken's rule, in log-likelihood. Default: 1e-4."
    );
    private readonly Option<string?> _maxIterations = command.Text(
        "--max-iterations",
        "n",
        "For one fit. Default: 1000."
    );
    private readonly Option<bool> _plain = command.Flag("--plain-ecm", "Run the paper's ECM without extrapolation.");
    private readonly ReadingFlags _reading = new(command);

    /// <exception cref="InputException">An option is misspelt or out of range.</exception>
    public SearchRequest Read(ParseResult parsed)
    {
        string[]? List(Option<string[]> option) => parsed.GetValue(option) is { Length: > 0 } list ? list : null;
        double? Real(Option<string?> option) => Usage.Real(parsed.GetValue(option), option);
        int? Count(Option<string?> option) => (int?)Usage.Whole(parsed.GetValue(option), option, least: 1);
        var request = _reading.Read(parsed) with
        {
            Columns = List(_columns),
            Exclude = List(_exclude),
            Families = List(_families),
            Structures = List(_structures),
            Clusters = parsed.GetValue(_clusters) is { } clusters ? ParseClusters(clusters) : null,
            Criterion = parsed.GetValue(_criterion),
            Effort = parsed.GetValue(_effort),
            Starts = Count(_starts),
            Seed = Usage.Whole(parsed.GetValue(_seed), _seed, long.MinValue, long.MaxValue),
            AlphaMin = Real(_alphaMin),
            EtaMax = Real(_etaMax),
            Alpha = Real(_alpha),
            Eta = Real(_eta),
            Tolerance = Real(_tolerance),
            MaxIterations = Count(_maxIterations),
            PlainEcm = parsed.GetValue(_plain),
            Standardize = parsed.GetValue(_standardize),
            SharedDf = parsed.GetValue(_sharedDf),
            OutlierPercentile = Real(_percentile),
            Missing = parsed.GetValue(_missing),
            Weights = parsed.GetValue(_weights),
            Bootstrap = Count(_bootstrap),
            Labels = parsed.GetValue(_labels),
            KnownOutliers = parsed.GetValue(_known),
            Folds = Count(_folds),
            StartFrom = parsed.GetValue(_startFrom),
            Truth = parsed.GetValue(_truth),
        };
        request.ToOptions();
        return request;
    }

    private static string[] Choices<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetValues<T>(), Names.Of);

    private static List<int> ParseClusters(string text) =>
        [
            .. text.Split(',')
                .SelectMany(part =>
                {
                    // R users write 1:4.
                    var ends = Array.ConvertAll(part.Split('-', ':'), end =>
                        int.TryParse(end, out var g) && g is >= 1 and <= Limits.Clusters ? g : 0
                    );
                    return ends.Length <= 2 && ends[0] > 0 && ends[^1] >= ends[0]
                        ? Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
                        : throw new InputException(
                            $"--clusters takes numbers from 1 to {Limits.Clusters}, such as 3, 1-4 or 2,4,6; not '{text}'."
                        );
                }),
        ];
}

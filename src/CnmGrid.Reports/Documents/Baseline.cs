namespace CnmGrid.Reports.Documents;

/// <summary>
/// baseline.json: how the fitted rows fall in each column, for a later test of drift. It holds no row.
/// </summary>
/// <param name="Result">Ties it to its result, which another search may have replaced.</param>
/// <param name="Columns">In the order of the model's.</param>
internal sealed record Baseline(int FormatVersion, string Result, IReadOnlyList<ColumnBins> Columns)
{
    public const string FileName = "baseline.json";

    private const int LatestVersion = 1;

    /// <summary>This many rows fix each tenth's share to well within any change that matters.</summary>
    private const int MostRows = 20_000;

    public static Baseline Of(IStoredResult result, DataSet data)
    {
        var rows = data.SomeRows(MostRows);
        return Of(result, j => Array.ConvertAll(rows, i => data.Column(j)[i]));
    }

    /// <summary>For a result that has none: that of rows drawn from its model. It knows nothing of gaps.</summary>
    public static Baseline Drawn(ResultDocument result)
    {
        var rows = result.ToMixture().Sample(Math.Min(result.Data.Rows, MostRows)).ToList();
        return Of(result, j => [.. rows.Select(row => row.Values[j])]);
    }

    /// <summary>The one beside a result.json, or in its folder. Null if there is none for this result.</summary>
    public static Baseline? Beside(string path, IStoredResult result)
    {
        var file = Path.Combine(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", FileName);
        using var stream = File.Exists(file) ? File.OpenRead(file) : null;
        return Read(stream, result);
    }

    /// <summary>Null unless it is whole, and of this result.</summary>
    public static Baseline? Read(Stream? stream, IStoredResult result)
    {
        try
        {
            var read = stream is null ? null : JsonSerializer.Deserialize<Baseline>(stream, DocumentJson.WithRequests);
            return
                read is { FormatVersion: LatestVersion, Columns: not null }
                && read.Result == MarkOf(result)
                && read.Columns.Count == result.Data.Modelled.Count
                && read.Columns.Zip(result.Data.Modelled).All(each => each.First?.Suits(each.Second) == true)
                ? read
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static Baseline Of(IStoredResult result, Func<int, double[]> column) =>
        new(
            LatestVersion,
            MarkOf(result),
            [.. result.Data.Modelled.Select((type, j) => ColumnBins.Of(type, column(j)))]
        );

    private static string MarkOf(IStoredResult result) =>
        FormattableString.Invariant($"{result.Data.Rows} {result.Answers().Sum(group => group.Answer.Best.Bic):R}");
}

/// <summary>A column's values in bins: each level, or about each tenth of its rows.</summary>
/// <param name="Cuts">A value belongs to the first bin whose cut it does not pass.</param>
internal sealed record ColumnBins(double[] Cuts, long[] Counts, long Gaps)
{
    private const int Bins = 10;

    public static ColumnBins Of(ColumnType type, double[] values)
    {
        var present = ValueCounts.Of([.. values], weights: null);
        double[] cuts =
            type.Levels is { } levels ? [.. levels.Select(type.ValueOf).Order().SkipLast(1)]
            : present.Values.Length == 0 ? []
            :
            [
                .. Enumerable
                    .Range(1, Bins - 1)
                    .Select(tenth => present.Beyond(tenth * present.Total / Bins))
                    .Distinct(),
            ];
        var bins = new ColumnBins(cuts, new long[cuts.Length + 1], values.Length - (long)present.Total);
        foreach (var (value, count) in present.Values.Zip(present.Counts))
        {
            bins.Counts[bins.BinOf(value)] += (long)count;
        }

        return bins;
    }

    /// <remarks>Among so few cuts, counting is several times as fast as a search.</remarks>
    public int BinOf(double value)
    {
        var bin = 0;
        foreach (var cut in Cuts)
        {
            bin += cut < value ? 1 : 0;
        }

        return bin;
    }

    public bool Suits(ColumnType type) =>
        Cuts is not null
        && Counts?.Length == Cuts.Length + 1
        && Counts.Append(Gaps).Min() >= 0
        && (type.Levels?.Count ?? Counts.Length) == Counts.Length;
}

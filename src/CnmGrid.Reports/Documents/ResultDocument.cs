using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Clusters;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Tables;

namespace CnmGrid.Reports.Documents;

/// <summary>
/// result.json. It holds no time, host, path or id, so equal searches give equal bytes. docs/results.md describes each
/// field.
/// </summary>
internal sealed record ResultDocument(
    int FormatVersion,
    DataEntry Data,
    [property: JsonPropertyOrder(-2)] SearchRequest Options,
    WinnerEntry Best,
    IReadOnlyList<CellEntry> Grid,
    IReadOnlyList<string> Warnings,
    [property: JsonPropertyOrder(2)] Agreement? Truth = null,
    [property: JsonPropertyOrder(3)] BootstrapEntry? Bootstrap = null,
    AnalysisEntry? Analysis = null
) : SavedModel(FormatVersion, Data, Best, Warnings, Analysis), IStoredResult
{
    public const string FileName = "result.json";

    [JsonIgnore]
    public Criterion Criterion => Options.ToOptions().Criterion;

    /// <summary>The fitted cells, the winner first and then by score, each distinct model once.</summary>
    [JsonIgnore]
    public IEnumerable<CellEntry> Ranked =>
        Grid.Where(cell => cell.Score is not null && cell.HeldAt is null)
            .OrderBy(cell => (cell.Cell != Best.Cell || !IsOnWinnersScale(cell), cell.Score, cell.Bic))
            .DistinctBy(cell => (cell.Transform, cell.Cell.Canonical));

    /// <summary>Whether the options passed over a model with a better score.</summary>
    [JsonIgnore]
    public bool IsChosen => Ranked.Any(cell => cell.Score < Best.Score);

    /// <summary>
    /// Whether a row with gaps is scored. A search that left such rows out leaves them out of its predictions too.
    /// </summary>
    [JsonIgnore]
    public bool ScoresGaps => AskedToScoreGaps ?? (Options.Input.ModelsMissing || Data.RowsLeftOut == 0);

    private bool? AskedToScoreGaps { get; init; }

    public static ResultDocument Create(LoadedTable input, SearchRequest request, SearchResult result) =>
        Create(Describe(input), request, result) with
        {
            Warnings = [.. Warning.Messages(input.Warnings), .. result.Warnings],
            Truth = input.Truth is null ? null : Agreement.Between(input, result),
        };

    /// <summary>A table as result.json describes it.</summary>
    public static DataEntry Describe(LoadedTable input)
    {
        static List<T>? Any<T>(IEnumerable<T> notes) => notes.ToList() is [_, ..] some ? some : null;
        var modelled = input.Schema.Modelled;
        return DataEntry.Of(input.Data) with
        {
            RowsLeftOut = input.RowsInFile - (input.Data.SampleOf?.Rows ?? input.Data.Rows),
            MissingCodes = Any(
                from column in modelled
                from code in column.MissingCodes
                select new MissingCode(column.Name, code)
            ),
            MissingWords = Any(
                from column in modelled
                from word in column.MissingWords
                select new MissingWord(column.Name, word)
            ),
            Units = Any(
                from column in input.Schema.Columns
                where column.Unit is not null
                select new ColumnUnit(column.Name, column.Unit!)
            ),
            Constants = Any(
                from column in input.Schema.Columns
                where column.Constant is not null
                select new ColumnConstant(column.Name, column.Constant!.Value)
            ),
            Labels = Any(
                from column in modelled
                where input.Table.Labels.ContainsKey(column.Index)
                select new ColumnLabel(column.Name, input.Table.Labels[column.Index])
            ),
        };
    }

    public static ResultDocument Create(DataEntry data, SearchRequest request, SearchResult result)
    {
        var analysis = AnalysisEntry.From(result.Mixture.Transformation, result.Clusters);
        data = result.Clusters.OutlierModel?.Test is null ? data with { Constants = null } : data;
        return new ResultDocument(
            Math.Max(
                result.Options.Structures.Any(structure => structure.IsFactored)
                || request.Reading is { Compensate: true } or { Asinh: > 0 }
                    ? 3
                    : data.LeastVersion,
                analysis?.LeastVersion ?? (result.Options.Widens || request.Reading.Na.Count > 0 ? 2 : 1)
            ),
            data,
            request.Resolved(result.Options),
            WinnerEntry.From(result, data.Rows - result.Clusters.SetAside.Count),
            [.. result.Grid.Select(cell => CellEntry.From(cell, namesTransform: analysis is not null))],
            result.Warnings,
            Truth: null,
            result.Bootstrap is null ? null : BootstrapEntry.From(result.Bootstrap),
            analysis
        );
    }

    /// <inheritdoc cref="ResultJson.Load"/>
    public static ResultDocument Load(string path) =>
        ResultJson.Load(path) as ResultDocument
        ?? throw new InputException(
            $"'{path}' has an answer for each group, and this command takes one answer. Search that group's rows alone."
        );

    /// <summary>
    /// Whether these are the rows that it was fitted to, as far as their likelihood can tell, or with labels their
    /// counts.
    /// </summary>
    public bool Describes(DataSet data)
    {
        int[] setAside = [.. ClusterSet.SetAside];
        static string Key(ColumnType type) => string.Join('\n', [type.Name, $"{type.Kind}", .. type.Levels ?? []]);
        if (
            data.Rows != (Data.SampleRows ?? Data.Rows)
            || !data.Types.Select(Key).SequenceEqual(Data.Modelled.Select(Key))
            || !data.CanSpare(setAside)
        )
        {
            return false;
        }

        // The winner of a sample was refined, so it no longer has the likelihood that the search found.
        if (Data.SampleRows is not null)
        {
            return data.SampleOf?.Rows == Data.Rows;
        }

        var fitted = WorkingData.Fitted(data, Options.ToOptions(), setAside);
        if (fitted.Supervision is { } known)
        {
            return known.Classes.SequenceEqual(Best.Components.Select(c => c.Label).OfType<string>())
                && RowCounts
                    .Of(fitted.Scales.Count == 0 ? fitted : data.Without(setAside), ToMixture(), CancellationToken.None)
                    .SequenceEqual(Best.Components.Select(c => (c.Rows, c.Outliers)));
        }

        var logLikelihood = ToMixture()
            .Predictions(fitted, CancellationToken.None)
            .Select((row, i) => fitted.WeightOf(i) * row.LogDensity)
            .Sum();
        return Math.Abs(logLikelihood - Best.LogLikelihood) < 0.01 + (1e-9 * Math.Abs(Best.LogLikelihood));
    }

    public IEnumerable<(string Group, ResultDocument Answer)> Answers() => [("", this)];

    public bool IsOnWinnersScale(CellEntry cell) => (cell.Transform ?? "none") == Names.Of(Transformation.Kind);

    public ResultDocument Scoring(string? missing) =>
        this with
        {
            AskedToScoreGaps = InputOptions.ParseMissing(missing),
        };

    IStoredResult IStoredResult.Scoring(string? missing) => Scoring(missing);

    /// <summary>The same answer, with its clusters numbered as an earlier one's.</summary>
    public ResultDocument NumberedLike(ResultDocument earlier)
    {
        var order = earlier.ToLandmarks().Order(ToMixture(), Data.Modelled, ClusterSet);
        return Analysis is null
            ? this with
            {
                Best = Best with { Components = [.. order.Select(g => Best.Components[g])] },
            }
            : this with
            {
                Analysis = AnalysisEntry.From(Transformation, ClusterSet.Reordered(order)),
            };
    }
}

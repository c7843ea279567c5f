using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Reports.Jobs;

/// <param name="OutlierFrequencies">Of each of the data's rows in its group's bootstrap, if there was one.</param>
internal sealed record GroupsResult(
    GroupsDocument Document,
    IReadOnlyList<Warning> Warnings,
    double[]? OutlierFrequencies
) : IJobResult;

/// <summary>
/// A search of each group of a table's rows. Each is one work item, since its fits are too short to send one by one.
/// </summary>
internal sealed class GroupsJob : Job
{
    /// <summary>These name or add to one answer of the whole table.</summary>
    private static readonly string[] Unsuited =
    [
        "labels",
        "knownOutliers",
        "startFrom",
        "truth",
        "numberLike",
        "steadyFrom",
    ];

    /// <summary>A group's search holds its rows, and a view of them for each transformation, in two layouts.</summary>
    private const int CopiesOfRows = 8;

    private readonly LoadedTable _input;
    private readonly SearchRequest _request;

    /// <summary>The request for one group's rows alone.</summary>
    private readonly SearchRequest _alone;
    private readonly List<(Group Group, GroupSearch Item)> _groups;
    private readonly Dictionary<GroupSearch, Group> _byItem;
    private double[]? _frequencies;

    /// <exception cref="InputException">An option does not go with groups, or no row has a group.</exception>
    public GroupsJob(LoadedTable input, SearchRequest request)
        : base(request.ToOptions(input.Data))
    {
        _input = input;
        _request = request.Resolved(request.ToOptions()).With("by", input.Groups!.Name);
        _alone = _request.With("by", null).With("id", null);
        if (Array.Find(Unsuited, name => _request[name] is not (null or 0)) is { } unsuited)
        {
            throw new InputException(
                $"--by cannot be combined with {SearchRequest.Option(unsuited).Flag}. Leave one of them out."
            );
        }

        _groups = [.. Group.All(input).Select(group => (group, new GroupSearch(group.Content(input.Data))))];
        _byItem =
            _groups.Count > 0
                ? _groups.DistinctBy(pair => pair.Item).ToDictionary(pair => pair.Item, pair => pair.Group)
                : throw new InputException(
                    $"Column {Wording.Quote(input.Groups.Name)} is blank in every row. Name another with --by."
                );
    }

    /// <summary>
    /// An item names its own rows. Its result depends on every option and every step, so no other build shares it.
    /// </summary>
    public override string DataHash =>
        string.Join(
            '\n',
            [
                Builds.Current,
                _alone.ToJson(),
                $"{_input.Data.HasOwnIds}",
                .. _input.Data.Types.Select(type => JsonSerializer.Serialize(type, DocumentJson.WithRequests)),
            ]
        );

    public override int Rows => _input.Data.Rows;

    public override int Columns => _input.Data.Types.Count;

    public override long Fits => _groups.Count * Options.SeededFits;

    private bool AreColumnsNamed => _alone.Input.Columns.Count > 0;

    public override async Task<IJobResult> RunAsync(Rounds rounds)
    {
        // The largest go first, so that no core is left with a long one at the end.
        var items = _byItem.Keys.OrderByDescending(RowsOf).ToList();
        rounds.Meter.Begin("groups", until: 1);
        rounds.Meter.Expect(items.Count);
        var results = items.Zip(await rounds.RunAsync<SavedResult>(items)).ToDictionary();
        var entries = new List<GroupEntry>();
        return await rounds.ComputeAsync(() =>
        {
            var (group, item) = _groups[entries.Count];
            entries.Add(Entry(group, results[item]));
            return entries.Count < _groups.Count ? null : Result(entries);
        });
    }

    public override Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation)
    {
        DataSet? data = null;
        Func<IJobResult?>? advance = null;
        return () =>
        {
            try
            {
                data ??= _byItem[(GroupSearch)item].Data(_input.Data, AreColumnsNamed);
                advance ??= Search(data, cancellation);
                return advance() is SearchResult result
                    ? Saved(new GroupOutcome(Answer(data, result), OutlierFrequencies: result.OutlierFrequencies))
                    : null;
            }
            catch (Exception failure) when (failure is InputException or NoModelException)
            {
                return Saved(new GroupOutcome(Error: failure.Message));
            }
        };
    }

    public override long Bytes(IWorkItem item) =>
        EcmState.Bytes(Options.Cells.Last(), Columns) + ((long)CopiesOfRows * sizeof(double) * Columns * RowsOf(item));

    public override int RowsOf(IWorkItem item) => _byItem[(GroupSearch)item].Rows.Length;

    private static SavedResult Saved(GroupOutcome outcome) => new(ResultJson.Bytes(outcome));

    private GroupEntry Entry(Group group, SavedResult? result)
    {
        var (answer, error, frequencies) = result is null
            ? new GroupOutcome(Error: "Its search crashed on every try, probably for lack of memory.")
            : JsonSerializer.Deserialize<GroupOutcome>(result.Saved, DocumentJson.WithRequests)!;
        if (frequencies is not null)
        {
            _frequencies ??= [.. Enumerable.Repeat(double.NaN, Rows)];
            foreach (var (row, frequency) in group.Searched(_input.Data, AreColumnsNamed).Zip(frequencies))
            {
                _frequencies[row] = frequency;
            }
        }

        var whole = answer is null
            ? null
            : answer with
            {
                Options = _alone,
                Data = answer.Data with { RowsLeftOut = group.RowsInFile - answer.Data.Rows },
            };
        return new GroupEntry(group.Name, group.RowsInFile, whole, error);
    }

    private Func<IJobResult?> Search(DataSet data, CancellationToken cancellation)
    {
        var options = _alone.ToOptions(data);
        return InlineRunner.Begin(new SearchJob(WorkingData.For(data, options), options), cancellation);
    }

    private ResultDocument Answer(DataSet data, SearchResult result)
    {
        var answer = ResultDocument.Create(DataEntry.Of(data), _alone, result with { Grid = [result.Best] });
        var dropped = _input.Data.Types.Except(data.Types).Select(type => type.Name).ToList();
        string[] ofColumns =
            dropped.Count == 0 ? [] : [$"Left out {Wording.List(dropped)}: too few different values in this group."];
        return answer with
        {
            Options = new SearchRequest(),
            Warnings =
            [
                .. ofColumns,
                .. Warning.Messages(SuspectValues.OfTies(data, [.. data.Ties.Piles], Options.Tidy)),
                .. answer.Warnings,
            ],
        };
    }

    private GroupsResult Result(List<GroupEntry> entries)
    {
        if (entries.TrueForAll(entry => entry.Result is null))
        {
            throw new NoModelException(
                $"No group has an answer. For {Wording.Quote(entries[0].Name)}: "
                    + $"{entries[0].Error} Name a column with larger groups, or leave --by out."
            );
        }

        var blank = _input.RowsInFile - entries.Sum(entry => entry.Rows);
        Warning[] warnings =
            blank == 0
                ? []
                :
                [
                    new Warning(
                        "rows-left-out",
                        $"Left out {Wording.Count(blank, "row")} with a blank {Wording.Quote(_input.Groups!.Name)}."
                    ),
                ];
        var used = _groups.Sum(pair => pair.Group.Rows.Length);
        var data = ResultDocument.Describe(_input);
        var document = new GroupsDocument(
            entries.Select(entry => entry.Result?.FormatVersion ?? 0).Append(data.LeastVersion).Append(2).Max(),
            data with
            {
                Rows = used,
                RowsLeftOut = _input.RowsInFile - used,
            },
            _request,
            entries,
            Warning.Messages([.. _input.Warnings, .. warnings])
        );
        return new GroupsResult(document, warnings, _frequencies);
    }
}

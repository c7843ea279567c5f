namespace CnmGrid.Reports.Reruns;

/// <summary>
/// Finds what the earlier result said of each of a rerun's rows: by its id, or else by asking the earlier model.
/// </summary>
internal sealed class RowComparison : IRowWatcher
{
    /// <summary>An ordinary row is within about this many deviations of its cluster's centre, in each column.</summary>
    private const double UsualDeviations = 2;

    private readonly IStoredResult _before;
    private readonly Constants _constants;
    private readonly string? _id;
    private readonly Dictionary<(string, string), EarlierRow?>? _named;
    private readonly Dictionary<string, (ClusterMatch Match, RowModel? Model)> _groups = [];
    private readonly List<ChangedRow> _firstOutliers = [];
    private long _newOutliers;
    private long _matched;
    private long _newRows;
    private long _unnamed;

    /// <param name="names">The new table's columns.</param>
    public RowComparison(Earlier earlier, IStoredResult after, IReadOnlyList<string> names)
    {
        _before = earlier.Result;
        _constants = new Constants(_before.Data, names);
        _id = after.Options.Input.Id;
        _named = _id is null ? null : earlier.RowsBy(_id, after.Options.Input.By);
        foreach (
            var (group, old, now) in _before
                .Answers()
                .Join(after.Answers(), a => a.Group, a => a.Group, (old, now) => (old.Group, old.Answer, now.Answer))
        )
        {
            var model = old.Data.Columns.All(name => after.Data.Modelled.Any(column => column.Name == name))
                ? new RowModel(old.Scoring("model"), after.Data.Modelled)
                : null;
            if (model is not null || _named is not null)
            {
                _groups[group] = (new ClusterMatch(old, now), model);
            }
        }
    }

    public bool NeedsCells => true;

    public void See(in AssignedRow row)
    {
        var (match, model) = _groups.GetValueOrDefault(row.Group);
        var now = new ChangedRow(
            row.Number,
            row.Prediction.Cluster + 1,
            Id: _id is null ? null : row.Name.Text,
            Group: row.Group.Length > 0 ? row.Group : null
        );
        var (was, isNew) = Find(row);
        var weight = 1.0;
        if (was is null && model?.Take(row.Values) is { } values)
        {
            // A far row falls in some cluster too, but says little of it.
            var guess = model.Predict(values);
            weight = Math.Min(1, UsualDeviations * UsualDeviations * values.Length / (guess.Distance * guess.Distance));
            was = new EarlierRow((short)guess.Cluster, guess.IsOutlier || _constants.Slip(row.Record) is not null);
        }

        if (was is { } earlier)
        {
            match?.Add(
                earlier.Cluster,
                row.Prediction.Cluster,
                weight,
                isNew ? null : () => now with { Earlier = earlier.Cluster + 1 }
            );
        }

        if (row.Prediction.IsOutlier && (isNew || was?.IsOutlier != true) && _newOutliers++ < ChangedRows.MostListed)
        {
            _firstOutliers.Add(now);
        }
    }

    /// <param name="after">The new result, with the counts that it is saved with.</param>
    public Changes Finish(IStoredResult after)
    {
        var strays = _groups.Values.SelectMany(group => group.Match.Strays()).ToList();

        // An equal model says the same of equal rows, unless their ids are on other rows now.
        var areRowsSame = _named is null || _newRows + _newOutliers + strays.Sum(rows => rows.Count) == 0;
        var isSame = areRowsSame && Fingerprint(_before).SequenceEqual(Fingerprint(after));
        if (isSame)
        {
            strays.Clear();
        }

        var changes = new Changes(
            FormatVersion: 1,
            isSame,
            Sentences: [],
            [
                .. _groups.SelectMany(group =>
                    group
                        .Value.Match.Clusters()
                        .Select(cluster => cluster with { Group = group.Key.Length > 0 ? group.Key : null })
                ),
            ],
            new ChangedRows(
                strays.Sum(rows => rows.Count),
                [.. strays.SelectMany(rows => rows.First).OrderBy(row => row.Row).Take(ChangedRows.MostListed)]
            ),
            isSame ? new ChangedRows(0, []) : new ChangedRows(_newOutliers, _firstOutliers),
            _named is null
                ? null
                : new Matching(_id!, _matched, _newRows, _named.Values.Count(row => row is not null), _unnamed)
        );
        return changes with { Sentences = [.. ChangeWords.Of(changes, _before, after)] };
    }

    /// <summary>The earlier answer for a row's id. Each is given out once, so an id that repeats gets none.</summary>
    private (EarlierRow? Was, bool IsNew) Find(in AssignedRow row)
    {
        if (_named is null)
        {
            return default;
        }

        var key = (CsvOutput.Disarmed(row.Group), CsvOutput.Disarmed(row.Name.Text));
        var isNew = !_named.TryGetValue(key, out var was) && !row.Name.IsEmpty;
        _named[key] = null;
        _newRows += isNew ? 1 : 0;
        _matched += was is null ? 0 : 1;
        _unnamed += was is null && !isNew ? 1 : 0;
        return (was, isNew);
    }

    private static IEnumerable<byte> Fingerprint(IStoredResult result) =>
        result
            .Answers()
            .SelectMany(group =>
                ResultJson.Bytes(group.Answer with { Options = new SearchRequest(), Warnings = [group.Group] })
            );
}

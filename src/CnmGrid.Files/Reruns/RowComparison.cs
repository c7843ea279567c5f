using CnmGrid.Files.Results;
using CnmGrid.Files.Scoring;

namespace CnmGrid.Files.Reruns;

/// <summary>
/// Finds what the earlier result said of each of a rerun's rows: by its id, or else by asking the earlier model.
/// </summary>
internal sealed class RowComparison : IRowWatcher
{
    /// <summary>An ordinary row is within about this many deviations of its cluster's centre, in each column.</summary>
    private const double UsualDeviations = 2;

    private readonly IStoredResult _before;
    private readonly IStoredResult _after;
    private readonly string? _id;
    private readonly Dictionary<(string, string), EarlierRow?>? _named;
    private readonly Dictionary<string, (ClusterMatch Match, RowModel? Model)> _groups = [];
    private readonly List<ChangedRow> _firstOutliers = [];
    private long _newOutliers;
    private long _unnamed;

    public RowComparison(Earlier earlier, IStoredResult after)
    {
        _before = earlier.Result;
        _after = after;
        _id = after.Options.Input.Id;
        _named = _id is null ? null : earlier.RowsBy(_id, after.Options.Input.By);
        foreach (
            var (group, old, now) in _before
                .Answers()
                .Join(after.Answers(), a => a.Group, a => a.Group, (old, now) => (old.Group, old.Answer, now.Answer))
        )
        {
            var model = old.Data.Columns.All(after.Data.Columns.Contains)
                ? new RowModel(old.Scoring("model"), after.Data.Columns)
                : null;
            if (model is not null || _named is not null)
            {
                _groups[group] = (new ClusterMatch(old, now), model);
            }
        }
    }

    public void See(in AssignedRow row)
    {
        var (match, model) = _groups.GetValueOrDefault(row.Group);
        var now = new ChangedRow(
            row.Number,
            row.Prediction.Cluster + 1,
            Id: _id is null ? null : row.Name.Text,
            Group: row.Group.Length > 0 ? row.Group : null
        );
        EarlierRow? was = null;
        var isNew =
            _named is not null
            && !row.Name.IsEmpty
            && !_named.TryGetValue((CsvOutput.Disarmed(row.Group), CsvOutput.Disarmed(row.Name.Text)), out was);
        _unnamed += _named is not null && !isNew && was is null ? 1 : 0;
        var weight = 1.0;
        if (was is null && model?.Take(row.Values) is { } values)
        {
            // A far row falls in some cluster too, but says little of it.
            var guess = model.Predict(values);
            weight = Math.Min(1, UsualDeviations * UsualDeviations * values.Length / (guess.Distance * guess.Distance));
            was = new EarlierRow((short)guess.Cluster, guess.IsOutlier);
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

    public Changes Finish()
    {
        var isSame = Fingerprint(_before).SequenceEqual(Fingerprint(_after));
        var strays = _groups.Values.SelectMany(group => group.Match.Strays()).Where(_ => !isSame).ToList();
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
            _named is null ? null : _id
        );
        return changes with { Sentences = [.. ChangeWords.Of(changes, _before, _after, _unnamed)] };
    }

    private static IEnumerable<byte> Fingerprint(IStoredResult result) =>
        result
            .Answers()
            .SelectMany(group =>
                ResultJson.Bytes(group.Answer with { Options = new SearchRequest(), Warnings = [group.Group] })
            );
}

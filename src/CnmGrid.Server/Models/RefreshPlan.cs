using System.Text.Json;
using CnmGrid.Server.Sources;
using Cronos;

namespace CnmGrid.Server.Models;

/// <summary>
/// When a model is refreshed, from where, and what the new version must meet for an alias to move to it.
/// </summary>
/// <param name="Cron">In UTC: five fields, or six with the seconds first.</param>
/// <param name="Path">In a store, below the source's prefix.</param>
/// <param name="Query">For a database, one SELECT.</param>
/// <param name="Alias">The alias to move. The rerun starts from its version, or else from the newest.</param>
/// <param name="MinAgreement">The least analysis.agreement, from 0 to 1.</param>
/// <param name="MaxOutlierShare">From 0 to 1.</param>
/// <param name="SameClusters">Whether the number of clusters must stay.</param>
internal sealed record RefreshPlan(
    string Cron,
    string Source,
    string? Path = null,
    string? Query = null,
    string? Alias = null,
    int? MinRows = null,
    double? MinAgreement = null,
    double? MaxOutlierShare = null,
    bool? SameClusters = null
)
{
    public static RefreshPlan Of(StoredSchedule schedule) => JsonSerializer.Deserialize<RefreshPlan>(schedule.Plan)!;

    public SourceRead ToRead() => new(Path, Query);

    /// <summary>Its first time after now. Those that an outage has passed over make only one run.</summary>
    /// <exception cref="RefusalException">It is not a sound plan.</exception>
    public DateTimeOffset Next()
    {
        if (MinAgreement is < 0 or > 1 || MaxOutlierShare is < 0 or > 1)
        {
            throw RefusalException.Invalid("minAgreement and maxOutlierShare lie between 0 and 1.");
        }

        var format =
            Cron?.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length == 6
                ? CronFormat.IncludeSeconds
                : CronFormat.Standard;
        return (
            string.IsNullOrWhiteSpace(Cron) || !CronExpression.TryParse(Cron, format, out var times)
                ? null
                : times.GetNextOccurrence(DateTimeOffset.UtcNow, TimeZoneInfo.Utc)
        )
            ?? throw RefusalException.Invalid(
                "A schedule's cron names times in UTC, such as '0 3 * * *' for each night at three."
            );
    }

    /// <summary>The conditions that a new answer fails.</summary>
    public IEnumerable<string> Unmet(IStoredResult before, IStoredResult after)
    {
        static int Clusters(IStoredResult result) => result.Answers().Sum(group => group.Answer.Clusters.Count);
        var answers = after.Answers().Select(group => group.Answer).ToList();
        var agreement = answers.Min(answer => answer.ClusterSet.Agreement ?? 0);
        var outliers = (double)answers.Sum(answer => answer.Outliers) / after.Data.Rows;
        (bool Fails, string Reason)[] conditions =
        [
            (after.Data.Rows < MinRows, $"it has only {Wording.Count(after.Data.Rows, "row")}"),
            (agreement < MinAgreement, $"its repeats agree at only {agreement:F2}"),
            (outliers > MaxOutlierShare, $"{Wording.Percent(outliers)} of its rows are outliers"),
            (
                SameClusters == true && Clusters(before) != Clusters(after),
                $"it has {Wording.Count(Clusters(after), "cluster")}, and not {Clusters(before)}"
            ),
        ];
        return conditions.Where(condition => condition.Fails).Select(condition => condition.Reason);
    }
}

/// <summary>What the last refresh came to.</summary>
/// <param name="Outcome">In words.</param>
/// <param name="Drifted">Whether its rows had drifted from the version that it started from.</param>
internal sealed record RefreshRun(
    DateTimeOffset Due,
    string Outcome,
    string? DatasetId = null,
    int? Version = null,
    bool AliasMoved = false,
    bool? Drifted = null
);

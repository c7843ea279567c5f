using System.Text.Json;
using CnmGrid.Grains.Tenants;
using CnmGrid.Reports.Reruns;
using CnmGrid.Server.Sources;

namespace CnmGrid.Server.Models;

/// <summary>
/// Runs the schedules that are due. Each step is stored under the run's key, so a silo that takes a run over does only
/// what is left.
/// </summary>
internal sealed class Refresher(
    Store store,
    SourceCatalog sources,
    Intake intake,
    Registry registry,
    SavedAnswers answers,
    Scoring scoring,
    ILogger<Refresher> logger
) : Chore(Pause, logger)
{
    private const string Actor = "schedule";

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    /// <summary>Another silo takes a run over once its holder has been silent for this long.</summary>
    private static readonly TimeSpan Hold = TimeSpan.FromSeconds(6);

    public static RefreshRun? LastRunOf(StoredSchedule schedule) =>
        JsonSerializer.Deserialize<RefreshRun>(schedule.LastRun ?? "null");

    protected override async Task RoundAsync(CancellationToken stop)
    {
        foreach (var schedule in await store.Schedules.DueAsync())
        {
            Start(schedule.Id, () => HoldAndRunAsync(schedule, stop));
        }
    }

    private async Task HoldAndRunAsync(StoredSchedule schedule, CancellationToken stop)
    {
        if (!await store.Schedules.HoldAsync(schedule, Hold, isHeld: false))
        {
            return;
        }

        using var lost = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var running = RunAsync(schedule, lost.Token);
        try
        {
            while (
                await Task.WhenAny(running, Task.Delay(Hold / 3, stop)) != running
                && await store.Schedules.HoldAsync(schedule, Hold, isHeld: true)
            ) { }
        }
        finally
        {
            await lost.CancelAsync();
        }

        await running;
    }

    private async Task RunAsync(StoredSchedule schedule, CancellationToken stop)
    {
        var plan = RefreshPlan.Of(schedule);
        var run = new RefreshRun(schedule.Due, Outcome: "");
        try
        {
            run = run with
            {
                DatasetId = await store.Schedules.FindAsync(schedule, search: false)
                    ?? (
                        await sources.ImportAsync(schedule.Tenant, plan.Source, plan.ToRead(), schedule.RunKey, stop)
                    ).Id,
            };
            run = await RefreshAsync(schedule, plan, run, stop);
        }
        catch (Exception failure)
            when (failure
                    is InputException
                        or NoModelException
                        or RefusalException
                        {
                            Reason: not (Refusal.Unavailable or Refusal.TooMany or Refusal.KeyReused)
                        }
            )
        {
            run = run with { Outcome = $"It failed. {failure.Message}" };
        }

        var alias = run.AliasMoved ? (plan.Alias!, run.Version!.Value) : ((string, int)?)null;
        if (!await store.Schedules.FinishAsync(schedule, JsonSerializer.Serialize(run), plan.Next(), alias))
        {
            return;
        }

        var route = $"/v1/models/{schedule.Model}";
        await (
            run.Version is null
                ? Task.CompletedTask
                : store.Audit.AddAsync(schedule.Tenant, Actor, "addVersion", $"{route}?version={run.Version}")
        );
        await (
            run.AliasMoved
                ? store.Audit.AddAsync(
                    schedule.Tenant,
                    Actor,
                    "setAlias",
                    $"{route}/aliases/{plan.Alias}?version={run.Version}"
                )
                : Task.CompletedTask
        );

        // Only the last run's rows are kept, or a schedule would fill the tenant's quota.
        await (
            LastRunOf(schedule)?.DatasetId is { } earlier
                ? store.Datasets.DeleteAsync(schedule.Tenant, earlier)
                : Task.CompletedTask
        );
    }

    private async Task<RefreshRun> RefreshAsync(
        StoredSchedule schedule,
        RefreshPlan plan,
        RefreshRun run,
        CancellationToken stop
    )
    {
        var tenant = schedule.Tenant;
        var aliases = (await store.Models.GetAsync(tenant, schedule.Model)).Aliases;
        var from = AnswerKey.Of(
            tenant,
            await store.Models.GetAsync(
                new VersionChoice(
                    tenant,
                    schedule.Model,
                    Alias: aliases.ContainsKey(plan.Alias ?? "") ? plan.Alias : null
                )
            )
        );
        var before = (await answers.GetAsync(from, stop)).Result;
        using var rows = new ScratchFile();
        await store.Datasets.CopyToAsync(tenant, run.DatasetId!, rows.Stream, stop);
        var drift = await scoring.DriftAsync(from, rows, before.Options, eventId: run.DatasetId!, stop);

        var search = new SearchKey(
            tenant,
            await store.Schedules.FindAsync(schedule, search: true)
                ?? await SubmitAsync(schedule, run.DatasetId!, before)
        );
        while (!SearchState.HasEnded((await store.Searches.GetAsync(search)).State))
        {
            await Task.Delay(Pause / 2, stop);
        }

        var added = await registry.AddAsync(search, schedule.Model, schedule.RunKey, stop);
        var unmet = plan.Unmet(before, (await answers.GetAsync(AnswerKey.Of(tenant, added), stop)).Result).ToList();
        var alias = (plan.Alias, unmet) switch
        {
            (null, _) => "",
            (_, []) => $" {Wording.Quote(plan.Alias)} now points at it.",
            _ => $" {Wording.Quote(plan.Alias)} stays, because {Wording.Join(unmet)}.",
        };
        return run with
        {
            Outcome = $"It added version {added.Version}.{alias}",
            Version = added.Version,
            AliasMoved = plan.Alias is not null && unmet is [],
            Drifted = drift.Drifted,
        };
    }

    private async Task<string> SubmitAsync(StoredSchedule schedule, string dataset, IStoredResult before)
    {
        var request = Earlier.Again(
            before.Options,
            before,
            keepNumbers: true,
            id: null,
            Earlier.CanKeep(before.Options, before)
        );
        var order = new NewSearch(dataset, request.ToStoredJson(), Name: $"Refresh of {schedule.Model}");
        return (await intake.SubmitAsync(schedule.Tenant, order, schedule.RunKey)).Key.Id;
    }
}

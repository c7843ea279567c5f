using CnmGrid.Reports.Rows;

namespace CnmGrid.Server.Models;

/// <summary>Scores new rows with a search's answer or a model's version, and counts them.</summary>
internal sealed class Scoring(Store store, SavedAnswers answers, LiveCounts counts, Readers readers) : IDisposable
{
    /// <summary>So many rows are scored on the request's own thread.</summary>
    private const int PromptRows = 100;

    /// <summary>Longer requests take turns among themselves, and never with files.</summary>
    private readonly Readers _batches = new();

    public async Task<Scores> ScoreAsync(AnswerKey key, RowsToScore rows, CancellationToken cancellation)
    {
        var scorer = (await answers.GetAsync(key, cancellation)).Scorer;
        var scores =
            rows.Rows?.Count > PromptRows
                ? await _batches.RunAsync(key.Tenant, () => OwnThread.RunAsync(() => scorer.Score(rows)), cancellation)
                : scorer.Score(rows);
        counts.Add(key, ScoreCounts.Of(scores));
        return scores with { Version = key.Version?.Version };
    }

    public async Task<Predicted> PredictAsync(
        AnswerKey key,
        ScratchFile file,
        SearchRequest request,
        Stream output,
        CancellationToken cancellation
    )
    {
        var found = await ReadAsync(
            key,
            Database.NewId(),
            saved =>
                SavedModelRows.Predict(
                    saved.Result,
                    saved.Baseline,
                    new InputFile("", file.OpenRead),
                    request,
                    new LocalPasses(() => output),
                    cancellation
                ),
            cancellation
        );
        Count(key, found);
        return found;
    }

    /// <param name="eventId">For the webhooks that hear of drift.</param>
    public async Task<Drift> DriftAsync(
        AnswerKey key,
        ScratchFile file,
        SearchRequest request,
        string eventId,
        CancellationToken cancellation
    )
    {
        var found = await ReadAsync(
            key,
            eventId,
            saved =>
                SavedModelRows.Compare(
                    saved.Result,
                    saved.Baseline,
                    new InputFile("", file.OpenRead),
                    request,
                    cancellation
                ),
            cancellation
        );
        return found.Drift! with { Version = key.Version?.Version };
    }

    public Task<SavedAnswer> AnswerAsync(AnswerKey key, CancellationToken cancellation) =>
        answers.GetAsync(key, cancellation);

    public void Count(AnswerKey key, Predicted found) => counts.Add(key, found.Counts);

    /// <summary>Tells the webhooks of any drift from a version.</summary>
    public async Task AnnounceAsync(AnswerKey key, string eventId, Predicted found)
    {
        if (found.Drift is { Drifted: true } drift && key.Version is { } version)
        {
            var columns = drift.Columns.Where(column => column.Drifted).Select(column => column.Name);
            await store.Webhooks.AnnounceAsync(
                key.Tenant,
                eventId,
                WebhookEvents.Drifted,
                new
                {
                    version.Model,
                    version.Version,
                    columns,
                    drift.Sentences,
                }
            );
        }
    }

    public void Dispose() => _batches.Dispose();

    private async Task<Predicted> ReadAsync(
        AnswerKey key,
        string eventId,
        Func<SavedAnswer, Predicted> read,
        CancellationToken cancellation
    )
    {
        var saved = await answers.GetAsync(key, cancellation);
        var found = await readers.RunAsync(key.Tenant, () => OwnThread.RunAsync(() => read(saved)), cancellation);
        await AnnounceAsync(key, eventId, found);
        return found;
    }
}

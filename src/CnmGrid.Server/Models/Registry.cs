using CnmGrid.Grains.Tenants;
using CnmGrid.Server.Searches;

namespace CnmGrid.Server.Models;

/// <summary>Makes a version of a model out of a finished search.</summary>
internal sealed class Registry(Store store, Intake intake, SavedAnswers answers)
{
    private static readonly string ProgramVersion = typeof(Registry).Assembly.GetName().Version!.ToString(3);

    public async Task<StoredVersion> AddAsync(
        SearchKey key,
        string model,
        string? idempotencyKey,
        CancellationToken cancellation
    )
    {
        Intake.CheckText(key.Id, "A search's id");
        Intake.CheckText(idempotencyKey, "An Idempotency-Key");
        var search = await intake.RequireDoneAsync(key);
        var dataset = await store.Datasets.GetAsync(key.Tenant, search.Order.Dataset);
        var options = (await answers.GetAsync(new AnswerKey(key.Tenant, key.Id), cancellation)).Result.Options;

        // The other files hold rows.
        using var result = await store.FindFileAsync(key, ResultDocument.FileName, cancellation)
            ?? throw RefusalException.NotFound("search");
        using var baseline = await store.FindFileAsync(key, Baseline.FileName, cancellation);
        List<(string, Stream)> files = [(ResultDocument.FileName, result.Stream)];
        files.AddRange(baseline is null ? [] : [(Baseline.FileName, baseline.Stream)]);
        var draft = new StoredVersion(
            Id: "",
            model,
            Version: 0,
            key.Id,
            dataset.Sha256,
            ProgramVersion,
            options.ToJson(),
            Bytes: 0,
            default
        );
        var added = await store.Models.AddAsync(key.Tenant, draft, files, idempotencyKey);
        answers.ForgetChoices();
        return added;
    }
}

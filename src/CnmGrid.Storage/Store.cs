namespace CnmGrid.Storage;

/// <summary>
/// The only truth about tenants, data sets, searches, fits and models. Every query carries its tenant.
/// </summary>
internal sealed class Store : IDisposable
{
    private static readonly Lazy<Polly.ResiliencePipeline> ThroughOutages = new(() =>
        Retries.While(failure => failure is RefusalException { Reason: Refusal.Unavailable }, pauseSeconds: 1)
    );

    public Store(Database database)
    {
        Database = database;
        Tenants = new(database);
        Keys = new(database);
        Datasets = new(database);
        Searches = new(database);
        Models = new(database);
        Schedules = new(database);
        Webhooks = new(database);
        Audit = new(database);
        Days = new(database);
        Runs = new RunStore(database, Searches);
        Shelves = new ShelfStore(database, Searches);
    }

    public Database Database { get; }

    public TenantStore Tenants { get; }

    public KeyStore Keys { get; }

    public DatasetStore Datasets { get; }

    public SearchStore Searches { get; }

    public RunStore Runs { get; }

    public ShelfStore Shelves { get; }

    public ModelStore Models { get; }

    public ScheduleStore Schedules { get; }

    public WebhookStore Webhooks { get; }

    public AuditStore Audit { get; }

    public UsageDays Days { get; }

    /// <summary>Repeats the work for as long as the database is out of reach.</summary>
    /// <remarks>
    /// The first try is made even after a cancellation, so that a silo which is stopping can still tidy up.
    /// </remarks>
    public static async Task<T> PatientlyAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return await work();
        }
        catch (RefusalException outage) when (outage.Reason == Refusal.Unavailable)
        {
            return await ThroughOutages.Value.RunAsync(work, cancellation);
        }
    }

    public void Dispose() => Database.Dispose();
}

using CnmGrid.Contracts;

namespace CnmGrid.Storage;

/// <summary>The only truth about tenants, data sets, searches and fits. Every query carries its tenant.</summary>
internal sealed class Store : IDisposable
{
    public Store(Database database)
    {
        Database = database;
        Tenants = new(database);
        Keys = new(database);
        Datasets = new(database);
        Searches = new(database);
        Runs = new RunStore(database, Searches);
    }

    public Database Database { get; }

    public TenantStore Tenants { get; }

    public KeyStore Keys { get; }

    public DatasetStore Datasets { get; }

    public SearchStore Searches { get; }

    public RunStore Runs { get; }

    /// <summary>Repeats the work for as long as the database is out of reach.</summary>
    public static async Task<T> PatientlyAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await work();
            }
            catch (RefusalException outage) when (outage.Reason == Refusal.Unavailable)
            {
                await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            }
        }
    }

    public void Dispose() => Database.Dispose();
}

[assembly: AssemblyFixture(typeof(CnmGrid.Tests.SharedPostgres))]

namespace CnmGrid.Tests;

/// <summary>
/// One PostgreSQL server for all the tests that do not stop it, started when the first asks. Each takes a database of
/// its own.
/// </summary>
public sealed class SharedPostgres : IAsyncDisposable
{
    private readonly Lazy<Task<Postgres>> _server = new(() => Postgres.CreateAsync());

    public async Task<string> NewDatabaseAsync() => await (await _server.Value).NewDatabaseAsync();

    public async ValueTask DisposeAsync()
    {
        if (_server.IsValueCreated)
        {
            await (await _server.Value).DisposeAsync();
        }
    }
}

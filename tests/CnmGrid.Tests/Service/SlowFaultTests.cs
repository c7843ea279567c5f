namespace CnmGrid.Tests.Service;

/// <summary>These take minutes, and the partitions need root. Run them with tests/run -explicit only.</summary>
public class SlowFaultTests : FaultTests
{
    [Fact(Explicit = true)]
    public async Task A_silo_that_starts_during_a_long_outage_joins_the_others()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(cluster);
        await postgres.StopAsync();
        await Task.Delay(TimeSpan.FromSeconds(65));
        var newcomer = cluster.Launch();
        await Task.Delay(TimeSpan.FromSeconds(5));
        await postgres.StartAsync();
        await search.AssertEndsWellAsync(await newcomer.ReadyAsync());
        Assert.Equal((3, 0L), (cluster.Living.Count, await CountDeadAsync(cluster)));
    }

    [Theory(Explicit = true)]
    [InlineData("peers")]
    [InlineData("database")]
    public async Task A_coordinator_is_cut_off_and_the_network_heals(string from)
    {
        await using var network = await Network.CreateAsync();
        var databaseHost = await network.AddHostAsync();
        await using var postgres = await Postgres.CreateAsync(databaseHost);
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        NetworkHost[] hosts = [await network.AddHostAsync(), await network.AddHostAsync()];
        var search = await BeginAsync(
            cluster,
            await Task.WhenAll(hosts.Select(host => cluster.LaunchOn(host).ReadyAsync()))
        );
        var other = from == "peers" ? search.Worker.Host : databaseHost;
        await Network.CutAsync(search.Coordinator.Host, other);
        if (from == "peers")
        {
            await Shell.UntilAsync(() => Task.FromResult(cluster.Living.Count == 1), "one side to be voted out");
        }
        else
        {
            await Task.Delay(TimeSpan.FromSeconds(20));
            Assert.False((await search.Coordinator.As(null).SendAsync("GET", "/readyz")).IsSuccessStatusCode);
            Assert.True((await search.Worker.As(null).SendAsync("GET", "/readyz")).IsSuccessStatusCode);
        }

        await Network.HealAsync(search.Coordinator.Host, other);
        await search.AssertEndsWellAsync(await cluster.Living[^1].ReadyAsync());
        Assert.Equal(from == "peers" ? 1 : 0, await CountDeadAsync(cluster));
    }
}

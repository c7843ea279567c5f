namespace CnmGrid.Harness;

/// <summary>A network namespace with one address.</summary>
internal sealed record NetworkHost(string Name, string Address)
{
    /// <summary>Put this before a command to run it there.</summary>
    public object[] Enter => ["ip", "netns", "exec", Name];
}

/// <summary>
/// Hosts of its own on a private bridge, which can be cut from each other. It needs root and iproute2.
/// </summary>
internal sealed class Network : IAsyncDisposable
{
    private static int s_networks;

    private readonly int _number = ((Environment.ProcessId * 8) + Interlocked.Increment(ref s_networks)) % 250;
    private readonly List<NetworkHost> _hosts = [];

    private string Bridge => $"cnmgrid{_number}";

    /// <summary>From the range that is reserved for benchmarks.</summary>
    private string Prefix => $"198.18.{_number}";

    public static async Task<Network> CreateAsync()
    {
        var network = new Network();
        await IpAsync(
            $"link add {network.Bridge} type bridge",
            $"addr add {network.Prefix}.1/24 dev {network.Bridge}",
            $"link set {network.Bridge} up"
        );
        return network;
    }

    /// <summary>
    /// Packets between the two vanish without an error, since each sends them to a hardware address that nobody has.
    /// </summary>
    public static Task CutAsync(NetworkHost a, NetworkHost b) =>
        IpAsync([
            .. BothWays(a, b)
                .Select(way =>
                    $"-n {way.From.Name} neigh replace {way.To.Address} lladdr 02:00:00:00:00:ff nud permanent dev eth0"
                ),
        ]);

    public static Task HealAsync(NetworkHost a, NetworkHost b) =>
        IpAsync([
            .. BothWays(a, b).Select(way => $"-n {way.From.Name} neigh flush to {way.To.Address} dev eth0 nud all"),
        ]);

    public async Task<NetworkHost> AddHostAsync()
    {
        var host = new NetworkHost($"{Bridge}-{_hosts.Count}", $"{Prefix}.{_hosts.Count + 2}");
        _hosts.Add(host);
        await IpAsync(
            $"netns add {host.Name}",
            $"link add {host.Name} type veth peer name eth0 netns {host.Name}",
            $"link set {host.Name} master {Bridge} up",
            $"-n {host.Name} addr add {host.Address}/24 dev eth0",
            $"-n {host.Name} link set eth0 up",
            $"-n {host.Name} link set lo up"
        );
        return host;
    }

    public async ValueTask DisposeAsync() =>
        await IpAsync([
            .. _hosts.SelectMany(host => (string[])[$"link del {host.Name}", $"netns del {host.Name}"]),
            $"link del {Bridge}",
        ]);

    private static (NetworkHost From, NetworkHost To)[] BothWays(NetworkHost a, NetworkHost b) => [(a, b), (b, a)];

    private static async Task IpAsync(params string[] commands)
    {
        foreach (var command in commands)
        {
            await Shell.RunAsync("ip", command.Split(' '));
        }
    }
}

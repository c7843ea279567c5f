using System.Net;

namespace CnmGrid.Storage;

/// <summary>The cluster's table of silos, which Orleans otherwise keeps by itself.</summary>
internal static class Membership
{
    private const int Dead = 6;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Waits for a sign that any listed silo writes to this database. If none comes, marks them all dead, and returns
    /// how many.
    /// </summary>
    /// <remarks>
    /// A restored backup lists the silos of the cluster that it was taken from. They would answer a newcomer's probes,
    /// and so it would join them while using another database.
    /// </remarks>
    /// <param name="own">
    /// An earlier silo at the newcomer's own address is surely gone, and Orleans dismisses it at once.
    /// </param>
    public static async Task<int> DismissAbsentAsync(PostgresDatabase database, IPEndPoint own, TimeSpan patience)
    {
        var address = own.Address.ToString();
        Task<List<string>> ReadAsync(Session session) =>
            session.QueryAsync(
                $"""
                SELECT concat_ws(' ', address, port, generation, status, extract(epoch FROM iamalivetime))
                FROM cluster_members
                WHERE status <> {Dead} AND (address, port) <> ({address}, {own.Port}) ORDER BY 1
                """,
                row => row.GetString(0)
            );
        Task<List<string>> LookAsync() =>
            Store.PatientlyAsync(() => database.ReadAsync(ReadAsync), CancellationToken.None);

        // Looks are counted in place of time, so that an outage is not taken for silence.
        var listed = await LookAsync();
        for (var looks = patience / Pause; looks > 0; looks--)
        {
            if (listed.Count == 0 || !listed.SequenceEqual(await LookAsync()))
            {
                return 0;
            }

            await Task.Delay(Pause);
        }

        // Every change of membership takes the version's row first, so no silo can join between the last look and the
        // verdict.
        return await Store.PatientlyAsync(
            () =>
                database.WriteAsync(async session =>
                {
                    await session.ExecuteAsync($"UPDATE cluster_versions SET version = version + 1");
                    return listed.SequenceEqual(await ReadAsync(session))
                        ? await session.ExecuteAsync(
                            $"UPDATE cluster_members SET status = {Dead} WHERE status <> {Dead}"
                        )
                        : 0;
                }),
            CancellationToken.None
        );
    }
}

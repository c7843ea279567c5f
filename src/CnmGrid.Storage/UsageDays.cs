namespace CnmGrid.Storage;

internal sealed record DayUsage(DateOnly Day, double CpuSeconds, long Fits, long RowsScored);

/// <summary>What a tenant used from one day to another, both included, in UTC.</summary>
/// <param name="Days">Those on which it used anything.</param>
internal sealed record PeriodUsage(
    DateOnly From,
    DateOnly To,
    double CpuSeconds,
    long Fits,
    long RowsScored,
    IReadOnlyList<DayUsage> Days
);

/// <summary>Each tenant's usage by day, for billing.</summary>
internal sealed class UsageDays(Database database)
{
    private static readonly int FirstDay = new DateOnly(1970, 1, 1).DayNumber;

    private static DateOnly Today => DateOnly.FromDateTime(DateTime.UtcNow);

    public static Task<int> AddAsync(
        Session session,
        string tenant,
        long microseconds = 0,
        long fits = 0,
        long rowsScored = 0
    ) =>
        session.ExecuteAsync(
            $"""
            INSERT INTO usage_days SELECT name, {Today.DayNumber
                - FirstDay}, {microseconds}, {fits}, {rowsScored} FROM tenants WHERE name = {tenant}
            ON CONFLICT (tenant, day) DO UPDATE SET cpu_microseconds = usage_days.cpu_microseconds + {microseconds},
                fits = usage_days.fits + {fits}, rows_scored = usage_days.rows_scored + {rowsScored}
            """
        );

    /// <summary>By default, from the first of the last day's month up to today.</summary>
    public async Task<PeriodUsage> OfAsync(string tenant, DateOnly? from, DateOnly? to)
    {
        var last = to ?? Today;
        var first = from ?? last.AddDays(1 - last.Day);
        if (first > last)
        {
            throw RefusalException.Invalid("A period's 'from' is not after its 'to'.");
        }

        var days = await database.QueryAsync(
            tenant,
            $"""
            SELECT day, cpu_microseconds, fits, rows_scored FROM usage_days
            WHERE tenant = {tenant} AND day BETWEEN {first.DayNumber - FirstDay} AND {last.DayNumber
                - FirstDay} ORDER BY day
            """,
            row => new DayUsage(
                DateOnly.FromDayNumber(FirstDay + (int)row.GetInt64(0)),
                row.GetInt64(1) / 1e6,
                row.GetInt64(2),
                row.GetInt64(3)
            )
        );
        return new PeriodUsage(
            first,
            last,
            Math.Round(days.Sum(day => day.CpuSeconds), 6),
            days.Sum(day => day.Fits),
            days.Sum(day => day.RowsScored),
            days
        );
    }
}

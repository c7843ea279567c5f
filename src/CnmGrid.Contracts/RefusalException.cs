namespace CnmGrid.Contracts;

/// <summary>Why a request was refused. Each value is the HTTP status that says so.</summary>
internal enum Refusal
{
    Invalid = 400,
    Unauthenticated = 401,
    Forbidden = 403,
    NotFound = 404,
    Conflict = 409,
    TooLarge = 413,
    KeyReused = 422,
    BadSource = 424,
    TooMany = 429,
    Unavailable = 503,
}

/// <summary>A request that cannot be met, for a reason that its message gives the caller in plain words.</summary>
/// <param name="retryAfter">When waiting helps, for about how long.</param>
[GenerateSerializer, Alias("cnmgrid.refusal")]
internal sealed class RefusalException(Refusal reason, string message, TimeSpan? retryAfter = null) : Exception(message)
{
    [Id(0)]
    public Refusal Reason { get; } = reason;

    [Id(1)]
    public TimeSpan? RetryAfter { get; } = retryAfter;

    /// <summary>The same words whether the thing does not exist or is another tenant's.</summary>
    public static RefusalException NotFound(string what) => new(Refusal.NotFound, $"There is no such {what}.");

    public static RefusalException Invalid(string message) => new(Refusal.Invalid, message);

    public static RefusalException Unavailable(string message, double retrySeconds) =>
        new(Refusal.Unavailable, message, TimeSpan.FromSeconds(retrySeconds));
}

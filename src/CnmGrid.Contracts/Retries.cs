using Polly;
using Polly.Retry;

namespace CnmGrid.Contracts;

/// <summary>The one way in which a call is tried again.</summary>
internal static class Retries
{
    /// <summary>Tries again after a pause, for as long as the failure is a passing one.</summary>
    /// <param name="longer">A pause that a failure asks for in place of the usual one, if any.</param>
    public static ResiliencePipeline While(
        Func<Exception, bool> isPassing,
        double pauseSeconds,
        Func<Exception, TimeSpan?>? longer = null
    ) =>
        new ResiliencePipelineBuilder()
            .AddRetry(
                new RetryStrategyOptions
                {
                    MaxRetryAttempts = int.MaxValue,
                    Delay = TimeSpan.FromSeconds(pauseSeconds),
                    ShouldHandle = attempt => new(attempt.Outcome.Exception is { } failure && isPassing(failure)),
                    DelayGenerator = attempt => new(longer?.Invoke(attempt.Outcome.Exception!)),
                }
            )
            .Build();

    public static Task<T> RunAsync<T>(
        this ResiliencePipeline retries,
        Func<Task<T>> call,
        CancellationToken cancellation
    ) => retries.ExecuteAsync(_ => new ValueTask<T>(call()), cancellation).AsTask();
}

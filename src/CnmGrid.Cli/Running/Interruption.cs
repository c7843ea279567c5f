using System.Runtime.InteropServices;

namespace CnmGrid.Cli.Running;

/// <summary>Turns Ctrl-C or SIGTERM into a cancellation, and ends the process anyway if that takes too long.</summary>
internal static class Interruption
{
    public const int ExitCode = 130;

    private static readonly CancellationTokenSource Source = new();
    private static PosixSignalRegistration[]? s_handlers;

    public static bool IsRequested => Source.IsCancellationRequested;

    /// <summary>The signals are handled from the first time that this is asked for.</summary>
    public static CancellationToken Token
    {
        get
        {
            s_handlers ??=
            [
                PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
                PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle),
            ];
            return Source.Token;
        }
    }

    public static string Advice(bool fresh) =>
        fresh ? "With --fresh, the same command starts over." : "The same command carries on from the fits so far.";

    private static void Handle(PosixSignalContext signal)
    {
        signal.Cancel = true;
        _ = Source.CancelAsync();
        new Thread(() =>
        {
            Thread.Sleep(1500);
            Environment.Exit(ExitCode);
        })
        {
            IsBackground = true,
        }.Start();
    }
}

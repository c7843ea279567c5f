using System.Diagnostics;
using CnmGrid.Cli.Commands;
using CnmGrid.Grains.Work;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Work;
using CnmGrid.Server.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace CnmGrid.Harness;

/// <summary>
/// cnmgrid serve, with the fits rigged as RIG says: "crash:G" kills the process in fits of G clusters, and "wait:MS"
/// only sleeps. With "linger:0" the silo goes on after it has been voted out.
/// </summary>
internal static class RiggedSilo
{
    private static Task<int> Main(string[] args)
    {
        var (kind, value) = Environment.GetEnvironmentVariable("RIG")!.Split(':') is [var k, var v]
            ? (k, int.Parse(v))
            : default;
        var engine = new WorkEngine(
            (job, item, cancellation) =>
                () =>
                {
                    var spec = (FitSpec)item;
                    if (kind == "wait")
                    {
                        cancellation.WaitHandle.WaitOne(value);
                        return new FitResult(Outcome.Paused, 1, -spec.Number, Sizes: new float[spec.Cell.Clusters]);
                    }

                    if (spec.Cell.Clusters == value)
                    {
                        Process.GetCurrentProcess().Kill();
                    }

                    return Steps.ToEnd(job.Begin(item, cancellation));
                }
        );
        void Rig(IServiceCollection services) =>
            _ =
                kind == "linger"
                    ? services.AddSingleton<IFatalErrorHandler>(new Lingering())
                    : services.AddSingleton(engine);
        return new ServeCommand(options => Node.RunAsync(options, Rig))
            .Parse(args[1..])
            .InvokeAsync(new() { ProcessTerminationTimeout = null });
    }

    private sealed class Lingering : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => true;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
            Console.Error.WriteLine(context);
    }
}

using System.Runtime.InteropServices;
using CnmGrid.Grains;
using CnmGrid.Grains.Coordination;
using CnmGrid.Grains.Observability;
using CnmGrid.Server.Api;
using CnmGrid.Server.Models;
using CnmGrid.Server.Searches;
using CnmGrid.Server.Sources;
using CnmGrid.Server.Webhooks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;

namespace CnmGrid.Server.Hosting;

/// <summary>One server process: a silo, with the HTTP API in front of it.</summary>
internal static partial class Node
{
    /// <summary>The longest that a stop may take. Handing work back takes about a second.</summary>
    public static readonly TimeSpan Drain = TimeSpan.FromSeconds(20);

    /// <param name="configure">Lets a test replace a service.</param>
    public static WebApplication Build(ServeOptions options, Store store, Action<IServiceCollection>? configure = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ApplicationName = "cnmgrid", ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Configuration.AddEnvironmentVariables();
        builder
            .WebHost.UseKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = 1 << 20;
            })
            .UseUrls(options.Urls);

        // Orleans reports each failed probe and message of a dead silo, with stack traces. The coordinator's own log
        // says what matters.
        var debugging = options.LogLevel <= LogLevel.Debug;
        builder
            .Logging.SetMinimumLevel(debugging ? LogLevel.Information : LogLevel.Error)
            .AddFilter("cnmgrid", options.LogLevel)
            .AddFilter("Polly", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.None);
        builder.AddTelemetry(options.JsonLogs);
        builder.Services.AddSingleton<IFatalErrorHandler, ClusterSilo.ExitWhenVotedOut>();
        configure?.Invoke(builder.Services);
        builder
            .Services.AddSingleton(options)
            .AddSingleton(store)
            .AddSingleton<StoredFiles>()
            .AddSingleton<IInputSource, StoredInputs>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = Drain)
            .AddApi(options);
        builder.UseOrleans(silo =>
            (
                store.Database is PostgresDatabase postgres ? silo.UseCluster(postgres, options) : silo.UseSingleNode()
            ).AddGrid(Capacity.Of(options.Threads, options.MemoryBytes))
        );
        builder
            .Services.AddHostedService<Sweeper>()
            .AddHostedService<DatabaseKeeper>()
            .AddSingleton(SourceCatalog.Load(options.Sources))
            .AddSingleton<SourceCatalog>()
            .AddSingleton<WebhookHosts>()
            .AddSingleton<SavedAnswers>()
            .AddSingleton<LiveCounts>()
            .AddSingleton<Scoring>()
            .AddSingleton<Registry>()
            .AddHostedService(services => services.GetRequiredService<SavedAnswers>())
            .AddHostedService(services => services.GetRequiredService<LiveCounts>())
            .AddHostedService<WebhookSender>()
            .AddHostedService<Refresher>();

        var app = builder.Build();
        app.MapApi();
        app.Lifetime.ApplicationStarted.Register(() =>
        {
            app.Services.GetRequiredService<GridMetrics>().Announce();
            var urls = string.Join(' ', app.Urls);
            var threads = app.Services.GetRequiredService<Capacity>().Threads;
            LogListening(app.Logger, urls, threads);
        });
        return app;
    }

    /// <summary>
    /// Serves until SIGTERM or Ctrl-C. A single node with no tenant yet makes one, and prints its key.
    /// </summary>
    public static async Task RunAsync(ServeOptions options, Action<IServiceCollection>? configure = null)
    {
        // The kernel gives process 1 no default action for a signal, and the host handles none until it starts.
        using var terminated = ExitOn(PosixSignal.SIGTERM);
        using var interrupted = ExitOn(PosixSignal.SIGINT);
        using var store = await Stores.OpenAsync(
            options.Database,
            TimeSpan.FromSeconds(60),
            connections: options.DatabaseConnections,
            waiting: cause => Console.Error.WriteLine($"Waiting for the database, which {cause}.")
        );
        if (store.Database is SqliteDatabase && (options.GatewayPort != 0 || options.TlsCertificate is not null))
        {
            Console.Error.WriteLine(
                "warning: A single node on SQLite has no silo traffic and no gateway, so their options do nothing."
            );
        }

        await using var app = Build(options, store, configure);
        if (store.Database is PostgresDatabase postgres)
        {
            await ClusterSilo.PrepareAsync(postgres, options, CancellationToken.None);
        }

        try
        {
            var starting = app.StartAsync();
            terminated.Dispose();
            interrupted.Dispose();
            await starting;
        }
        catch (OperationCanceledException) when (app.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return;
        }
        catch (Exception failure)
        {
            await app.StopAsync();
            throw failure
                is IOException
                    or FormatException
                    or InvalidOperationException
                    or System.Net.Sockets.SocketException
                ? new InputException(
                    $"The server cannot listen on '{options.Urls}' ({failure.Message.Split('\n')[0].TrimEnd('.')}). "
                        + "Choose another address with --urls."
                )
                : new FailureException($"The silo could not join its cluster: {failure.Message}");
        }

        if (
            store.Database is SqliteDatabase
            && await store.Tenants.ListAsync("", 1) is []
            && await store.Tenants.AddAsync("default", new TenantLimits())
        )
        {
            Console.Error.WriteLine(
                "This is the first API key, for the tenant 'default'. Keep it: it is not shown again."
            );
            Console.WriteLine((await store.Keys.AddAsync("default")).Key);
        }

        await app.WaitForShutdownAsync();
    }

    private static PosixSignalRegistration ExitOn(PosixSignal signal) =>
        PosixSignalRegistration.Create(signal, _ => Environment.Exit(0));

    [LoggerMessage(LogLevel.Information, "Listening on {Urls} with {Threads} compute threads")]
    private static partial void LogListening(ILogger logger, string urls, int threads);
}

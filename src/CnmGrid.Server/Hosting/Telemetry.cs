using System.Diagnostics;
using CnmGrid.Grains.Observability;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace CnmGrid.Server.Hosting;

/// <summary>
/// Exports over OTLP when the standard OTEL_* variables ask for it, and otherwise sends nothing anywhere.
/// </summary>
internal static class Telemetry
{
    /// <summary>Tracing for a command. Disposing it sends what is left.</summary>
    public static IDisposable? ForCommand() => IsWanted("TRACES") ? StartTracing() : null;

    public static void AddTelemetry(this WebApplicationBuilder builder, bool jsonLogs)
    {
        builder.Logging.Configure(logging =>
            logging.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId
        );
        _ = jsonLogs
            ? builder.Logging.AddJsonConsole(json =>
            {
                json.IncludeScopes = true;
                json.TimestampFormat = "O";
                json.UseUtcTimestamp = true;
            })
            : builder.Logging.AddSimpleConsole(text =>
            {
                text.SingleLine = true;
                text.TimestampFormat = "HH:mm:ss ";
            });
        builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);

        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(Name)
            .WithMetrics(metrics =>
            {
                metrics
                    .AddMeter(Tracing.Name, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                    .AddPrometheusExporter();
                if (IsWanted("METRICS"))
                {
                    metrics.AddOtlpExporter("metrics", exporter => Aim(exporter, "METRICS"));
                }
            });
        if (IsWanted("TRACES"))
        {
            // Probes and polling would bury the requests that start work.
            telemetry.WithTracing(tracing =>
                Export(tracing)
                    .AddAspNetCoreInstrumentation(http =>
                        http.Filter = context => !HttpMethods.IsGet(context.Request.Method)
                    )
            );
        }

        if (IsWanted("LOGS"))
        {
            telemetry.WithLogging(
                logs => logs.AddOtlpExporter("logs", exporter => Aim(exporter, "LOGS")),
                logs => logs.IncludeFormattedMessage = true
            );
        }
    }

    // Apart from ForCommand, so that a command without tracing never loads OpenTelemetry.
    private static Flush StartTracing() =>
        new(Export(Sdk.CreateTracerProviderBuilder().ConfigureResource(Name).AddSource("System.Net.Http")).Build());

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static bool IsWanted(string signal) =>
        Variable($"OTEL_{signal}_EXPORTER") is { } exporters
            ? exporters.Contains("otlp", StringComparison.OrdinalIgnoreCase)
            : (Variable("OTEL_EXPORTER_OTLP_ENDPOINT") ?? Variable($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"))
                is not null;

    private static void Name(ResourceBuilder resource) =>
        resource
            .AddService(
                "cnmgrid",
                serviceVersion: typeof(Telemetry).Assembly.GetName().Version?.ToString(3),
                serviceInstanceId: $"{Environment.MachineName}:{Environment.ProcessId}"
            )
            .AddEnvironmentVariableDetector();

    private static TracerProviderBuilder Export(TracerProviderBuilder tracing) =>
        tracing
            .AddSource(Tracing.Name)
            .AddOtlpExporter("traces", exporter =>
            {
                // The default queue of 2,048 spans would drop most of a burst of short fits.
                Aim(exporter, "TRACES");
                if (Variable("OTEL_BSP_MAX_QUEUE_SIZE") is null)
                {
                    exporter.BatchExportProcessorOptions.MaxQueueSize = 2 * SearchTrace.MostFitSpans;
                }
            });

    /// <summary>
    /// Applies the variables that are specific to one signal, which a single exporter does not read by itself.
    /// </summary>
    private static void Aim(OtlpExporterOptions exporter, string signal)
    {
        if (Variable($"OTEL_EXPORTER_OTLP_{signal}_PROTOCOL") is { } protocol)
        {
            exporter.Protocol = protocol == "grpc" ? OtlpExportProtocol.Grpc : OtlpExportProtocol.HttpProtobuf;
        }

        if (Uri.TryCreate(Variable($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"), UriKind.Absolute, out var endpoint))
        {
            exporter.Endpoint = endpoint;
        }

        exporter.Headers = Variable($"OTEL_EXPORTER_OTLP_{signal}_HEADERS") ?? exporter.Headers;
    }

    private sealed class Flush(TracerProvider provider) : IDisposable
    {
        public void Dispose()
        {
            Activity.Current = null;
            provider.Shutdown(5000);
            provider.Dispose();
        }
    }
}

using System.Collections.Concurrent;
using System.Diagnostics.Tracing;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace CnmGrid.StartUp;

/// <summary>Hears of each method that the runtime compiles in this process.</summary>
internal sealed class CompiledMethods : EventListener
{
    private const EventKeywords Compiler = (EventKeywords)0x10;

    /// <summary>Marks code that was made at run time. Its handle does not last.</summary>
    private const uint Dynamic = 0x1;

    private readonly ConcurrentQueue<nint> _handles = [];
    private readonly TaskCompletionSource _heardLast = new();

    /// <summary>Those so far. The events come late, so it compiles one more method, and waits to hear of that.</summary>
    public async Task<List<MethodBase>> ListAsync()
    {
        LastOfAll();
        await _heardLast.Task;
        return [.. _handles.Distinct().Select(MethodOf).OfType<MethodBase>()];
    }

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "Microsoft-Windows-DotNETRuntime")
        {
            EnableEvents(eventSource, EventLevel.Verbose, Compiler);
        }
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        T Field<T>(string name) => (T)eventData.Payload![eventData.PayloadNames!.IndexOf(name)]!;
        if (eventData.EventName?.StartsWith("MethodLoadVerbose", StringComparison.Ordinal) != true)
        {
            return;
        }

        if (Field<string>("MethodName") == nameof(LastOfAll))
        {
            _heardLast.SetResult();
        }
        else if (!_heardLast.Task.IsCompleted && (Field<uint>("MethodFlags") & Dynamic) == 0)
        {
            _handles.Enqueue((nint)Field<ulong>("MethodID"));
        }
    }

    private static MethodBase? MethodOf(nint handle) =>
        MethodBase.GetMethodFromHandle(RuntimeMethodHandle.FromIntPtr(handle), declaringType: default);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void LastOfAll() { }
}

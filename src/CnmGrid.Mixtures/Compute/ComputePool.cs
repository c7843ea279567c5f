namespace CnmGrid.Mixtures.Compute;

/// <summary>
/// A fixed set of threads for fits. On the shared thread pool, long computations would hold up every message and timer.
/// A thread with no job helps with the chunks of a running one.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    /// <summary>A helper waits this long for the next pass, which bridges an M-step, and then sleeps.</summary>
    private const int MostIdleSpins = 200;

    [ThreadStatic]
    private static ChunkOffer? t_offer;

    private readonly Lock _gate = new();
    private readonly IJobQueue _queue;

    /// <summary>
    /// Each has its own signal. The runtime walks past every waiter of a shared monitor to add another.
    /// </summary>
    private readonly Stack<ManualResetEventSlim> _sleepers = [];
    private ChunkOffer[] _offers = [];
    private int _idle;
    private int _added;
    private bool _stopped;

    public ComputePool(int threads, IJobQueue queue)
    {
        _queue = queue;
        for (var i = 0; i < threads; i++)
        {
            new Thread(Serve) { IsBackground = true, Name = "cnmgrid compute" }.UnsafeStart();
        }
    }

    public static bool IsPoolThread => t_offer is not null;

    /// <summary>Runs every chunk, with the help of the calling thread's pool if it has one.</summary>
    public static void Share(IChunkWork work, int chunks)
    {
        if (chunks > 1 && t_offer is { IsOpen: false } offer && Volatile.Read(ref offer.Pool._idle) > 0)
        {
            offer.Run(work, chunks);
            return;
        }

        for (var chunk = 0; chunk < chunks; chunk++)
        {
            work.RunChunk(chunk);
        }
    }

    public void Add(ComputeJob job)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_stopped, this);
            _queue.Add(job);
            _added++;
            Wake(1);
        }
    }

    /// <summary>Lets the threads end once the queue is empty.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _stopped = true;
            Wake(int.MaxValue);
        }
    }

    /// <summary>
    /// The latest sleeper goes first, since its memory is still in the cache. Call it under the lock.
    /// </summary>
    private void Wake(int threads)
    {
        while (threads-- > 0 && _sleepers.TryPop(out var signal))
        {
            signal.Set();
        }
    }

    private void Serve()
    {
        t_offer = new ChunkOffer(this);
        using var signal = new ManualResetEventSlim(initialState: false, spinCount: 0);
        ComputeJob? job = null;
        var finished = false;
        while (true)
        {
            int added;
            bool sleeps;
            lock (_gate)
            {
                if (job is not null)
                {
                    _queue.Return(job, finished);
                }

                job = _queue.Take();
                added = _added;
                sleeps = job is null && _offers.Length == 0;
                if (sleeps && _stopped)
                {
                    return;
                }

                if (sleeps)
                {
                    signal.Reset();
                    _sleepers.Push(signal);
                }
                else if (job is not null && _queue.Waiting > 0)
                {
                    // The end of one job can let several start, so pass the word on.
                    Wake(1);
                }
            }

            if (job is not null)
            {
                finished = job.RunSlice();
                continue;
            }

            Interlocked.Increment(ref _idle);
            if (sleeps)
            {
                signal.Wait();
            }
            else
            {
                Help(added);
            }

            Interlocked.Decrement(ref _idle);
        }
    }

    /// <summary>The next pass follows within microseconds, so a helper stays awake for it until a job comes.</summary>
    private void Help(int added)
    {
        for (
            var spin = new SpinWait();
            spin.Count < MostIdleSpins && Volatile.Read(ref _added) == added;
            spin.SpinOnce(sleep1Threshold: -1)
        )
        {
            foreach (var offer in Volatile.Read(ref _offers))
            {
                if (offer.RunChunks())
                {
                    spin.Reset();
                }
            }
        }
    }

    /// <summary>The chunks that one thread offers to the others.</summary>
    private sealed class ChunkOffer(ComputePool pool)
    {
        private IChunkWork? _work;
        private Exception? _failure;
        private int _unclaimed;
        private int _unfinished;

        public ComputePool Pool => pool;

        /// <summary>A loop within one of its chunks is not shared.</summary>
        public bool IsOpen => _work is not null;

        public void Run(IChunkWork work, int chunks)
        {
            _work = work;
            _failure = null;
            _unfinished = chunks;
            Volatile.Write(ref _unclaimed, chunks);
            lock (pool._gate)
            {
                pool._offers = [.. pool._offers, this];
                pool.Wake(int.MaxValue);
            }

            RunChunks();
            lock (pool._gate)
            {
                var place = Array.IndexOf(pool._offers, this);
                pool._offers = [.. pool._offers.AsSpan(0, place), .. pool._offers.AsSpan(place + 1)];
            }

            for (var spin = new SpinWait(); Volatile.Read(ref _unfinished) > 0; )
            {
                spin.SpinOnce(sleep1Threshold: -1);
            }

            _work = null;
            if (_failure is not null)
            {
                System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(_failure);
            }
        }

        public bool RunChunks()
        {
            var ran = false;
            for (int left; (left = Volatile.Read(ref _unclaimed)) > 0; )
            {
                if (Interlocked.CompareExchange(ref _unclaimed, left - 1, left) != left)
                {
                    continue;
                }

                try
                {
                    _work!.RunChunk(left - 1);
                }
                catch (Exception failure)
                {
                    _failure = failure;
                }

                Interlocked.Decrement(ref _unfinished);
                ran = true;
            }

            return ran;
        }
    }
}

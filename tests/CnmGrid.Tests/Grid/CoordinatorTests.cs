using System.Collections.Concurrent;
using System.Diagnostics;
using CnmGrid.Contracts;
using CnmGrid.Grains;
using CnmGrid.Grains.Resources;
using CnmGrid.Grains.Tenants;
using CnmGrid.Grains.Work;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Resampling;
using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Server.Hosting;
using CnmGrid.Server.Searches;
using CnmGrid.Storage;
using CnmGrid.Tests.Results;
using Microsoft.Extensions.DependencyInjection;
using Orleans.TestingHost;

namespace CnmGrid.Tests.Grid;

/// <summary>
/// The grains on a test cluster of two silos, of one thread and three, with an engine that the test can watch and rig.
/// </summary>
public sealed class CoordinatorTests : IAsyncLifetime
{
    private static readonly SearchRequest Small = new() { Structures = ["EEE", "VVV"], Clusters = [1, 2, 3] };

    private readonly ConcurrentDictionary<int, int> _fitsByThreads = new();
    private Folder Scratch { get; } = new();
    private Action<IModelItem> _beforeFit = _ => { };
    private InProcessTestCluster _cluster;
    private Store _store;

    public async ValueTask InitializeAsync()
    {
        _store = await Stores.OpenAsync(Scratch["store.db"], TimeSpan.Zero);
        await _store.Tenants.AddAsync("t", new());
        var builder = new InProcessTestClusterBuilder(2);
        var silos = 0;
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo(
            (_, silo) =>
            {
                var threads = (2 * Interlocked.Increment(ref silos)) - 1;
                silo.Services.AddSingleton(_store)
                    .AddSingleton<IInputSource, StoredFiles>()
                    .AddSingleton(
                        new WorkEngine(
                            (job, spec, cancellation) =>
                            {
                                Assert.Equal("cnmgrid compute", Thread.CurrentThread.Name);
                                _fitsByThreads.AddOrUpdate(threads, 1, (_, count) => count + 1);
                                _beforeFit((IModelItem)spec);
                                return WorkEngine.Real.Begin(job, spec, cancellation);
                            }
                        )
                    );
                silo.AddGrid(new Capacity(threads, 1L << 30));
            }
        );
        await (_cluster = builder.Build()).DeployAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _cluster.DisposeAsync();
        Scratch.Dispose();
    }

    [Fact]
    public async Task Both_silos_work_by_their_slots_and_the_bytes_are_the_librarys()
    {
        _beforeFit = _ => Thread.Sleep(10);
        await AssertAsLibraryAsync(await SearchAsync(Small with { Starts = 100 }), Small with { Starts = 100 });
        Assert.True(_fitsByThreads[3] > _fitsByThreads[1] && _fitsByThreads[1] > 0, string.Join(' ', _fitsByThreads));
    }

    [Fact]
    public async Task A_wider_search_computes_only_what_is_new_and_a_changed_one_reuses_nothing()
    {
        var first = await SearchAsync(Small);
        var again = (await SearchAsync(Small)).Pulse;
        Assert.Equal(
            (first.Pulse.FitsDone, first.Pulse.FitsDone),
            (again.FitsReused, _fitsByThreads.Values.Sum() + Duplicates(first))
        );

        foreach (var wider in new[] { Small with { Clusters = [1, 2, 3, 4] }, Small with { Starts = 60 } })
        {
            var search = await SearchAsync(wider);
            Assert.InRange(search.Pulse.FitsReused, first.Pulse.FitsDone / 4, search.Pulse.FitsDone - 1);
            await AssertAsLibraryAsync(search, wider);
        }

        Assert.Equal(0, (await SearchAsync(Small with { AlphaMin = 0.6 })).Pulse.FitsReused);
        Assert.Equal(
            0,
            (
                await SearchAsync(
                    Small,
                    Scratch.Write(
                        "iris.csv",
                        File.ReadAllText(Shell.Data("iris")).Replace("5.1,3.5,1.4,0.2", "5.1,3.5,1.4,0.3")
                    )
                )
            )
                .Pulse
                .FitsReused
        );
        Assert.Equal(0, (await SearchAsync(Small, fresh: true)).Pulse.FitsReused);

        // Two donors with one fit make the same offer, which one grain may answer for both.
        int Duplicates(StoredSearch search) => Math.Clamp(search.Pulse.FitsDone - _fitsByThreads.Values.Sum(), 0, 5);
    }

    [Fact]
    public async Task A_fit_that_fails_once_is_retried_and_one_that_always_fails_takes_only_its_cell()
    {
        var tries = 0;
        var failures = 0;
        _beforeFit = _ => ArgumentOutOfRangeException.ThrowIfEqual(Interlocked.Increment(ref tries), 20);
        await AssertAsLibraryAsync(await SearchAsync(Small), Small);

        var poisoned = new Cell(Family.Normal, Structure.VVV, 2);
        _beforeFit = spec =>
            _ =
                spec.Cell == poisoned && Interlocked.Increment(ref failures) > 0
                    ? throw new InsufficientMemoryException()
                    : 0;
        var search = await SearchAsync(Small with { Starts = 2 }, fresh: true);
        var result = (ResultDocument)
            ResultJson.Read(
                new MemoryStream(await _store.Searches.Results.ReadAsync("t", search.Key.Id, "result.json", 0)),
                ""
            );
        Assert.Equal(poisoned, Assert.Single(result.Grid, cell => cell.Status != "fitted").Cell);
        Assert.Contains(result.Warnings, warning => warning.Contains("crashed"));
        Assert.Equal(1 + FitWorker.MostTries, failures);
    }

    [Fact]
    public async Task A_crash_gives_the_same_result_however_many_of_its_cells_fits_ended_first()
    {
        var poisoned = new Cell(Family.Contaminated, Structure.VVV, 2);
        async Task<byte[]> ResultAsync(int number)
        {
            _beforeFit = spec =>
                _ =
                    spec is FitSpec fit && (fit.Cell, fit.Start, fit.Number) == (poisoned, StartKind.Seeded, number)
                        ? throw new InsufficientMemoryException()
                        : 0;
            return await _store.Searches.Results.ReadAsync(
                "t",
                (await SearchAsync(Small with { Starts = 400 }, fresh: true)).Key.Id,
                "result.json",
                0
            );
        }

        Assert.Equal(await ResultAsync(0), await ResultAsync(398));
    }

    [Fact]
    public async Task A_crashed_replicate_fails_all_of_its_models_replicates_and_says_so()
    {
        _beforeFit = spec =>
            _ = spec is Resample { Spec.Cell.Clusters: 3, Number: 30 } ? throw new InsufficientMemoryException() : 0;
        var search = await SearchAsync(Small with { Bootstrap = 39 });
        var result = (ResultDocument)
            ResultJson.Read(
                new MemoryStream(await _store.Searches.Results.ReadAsync("t", search.Key.Id, "result.json", 0)),
                ""
            );
        Assert.Equal([0, 0, 39], result.Bootstrap.Wins.Select(g => g.Failed));
        Assert.Contains(result.Warnings, warning => warning.Contains("bootstrap crashed"));
    }

    [Fact(Explicit = true)]
    public async Task A_fit_that_outlasts_the_time_out_of_a_call_and_its_own_lease_is_computed_once()
    {
        var begun = 0;
        _beforeFit = spec =>
            Thread.Sleep(
                spec
                    is FitSpec
                    {
                        Start: StartKind.Paper,
                        Cell: { Family: Family.Normal, Structure: Structure.VVV, Clusters: 2 }
                    }
                && Interlocked.Increment(ref begun) == 1
                    ? 68_000
                    : 0
            );
        await AssertAsLibraryAsync(await SearchAsync(Small), Small);
        Assert.Equal(1, begun);
    }

    [Fact]
    public async Task A_silo_that_joins_in_the_middle_of_a_search_gets_work()
    {
        // The first silos crawl until the new one, which has five threads, has had a fit.
        _beforeFit = _ => Thread.Sleep(_fitsByThreads.ContainsKey(5) ? 0 : 200);
        var search = SearchAsync(Small with { Starts = 300 });
        await Shell.UntilAsync(() => Task.FromResult(!_fitsByThreads.IsEmpty), "a fit");
        await _cluster.StartAdditionalSiloAsync();
        await AssertAsLibraryAsync(await search, Small with { Starts = 300 });
        Assert.Contains(5, _fitsByThreads.Keys);
    }

    [Fact]
    public async Task A_job_is_built_once_while_it_is_in_use_and_dropped_afterwards()
    {
        var search = await SearchAsync(Small);
        var cache = _cluster.Silos[0].ServiceProvider.GetRequiredService<DataCache>();
        async Task<object> JobAfterTrimAsync()
        {
            cache.Trim();
            using var lease = await cache.AcquireAsync(search.Key);
            return lease.Job;
        }

        var held = await cache.AcquireAsync(search.Key);
        Assert.Same(held.Job, await JobAfterTrimAsync());
        held.Dispose();
        await Shell.UntilAsync(async () => await JobAfterTrimAsync() != held.Job, "the job to be dropped");
    }

    [Fact]
    public async Task A_silo_declines_a_fit_of_a_table_that_it_reads_another_way_and_a_search_with_an_option_that_it_lacks()
    {
        var search = await SearchAsync(Small);
        var services = _cluster.Silos[0].ServiceProvider;
        using var lease = await services.GetRequiredService<DataCache>().AcquireAsync(search.Key);
        var order = new FitOrder(
            search.Key,
            lease.Scope,
            WorkCodec.Encode(
                new FitSpec(new Cell(Family.Normal, Structure.VVV, 2), StartKind.Paper, 0, 150, 1e-4),
                default
            ),
            null,
            false,
            null
        );
        Assert.Equal(FitStatus.Done, (await services.GetRequiredService<FitWorker>().RunAsync(order, default)).Status);
        Assert.Equal(
            FitStatus.HandedBack,
            (await services.GetRequiredService<FitWorker>().RunAsync(order with { Scope = "another" }, default)).Status
        );

        var later = search.Order with { Request = """{"unset": null, "skew": true}""" };
        Assert.Contains(
            "no option 'skew'",
            (
                await Assert.ThrowsAsync<InputException>(() =>
                    services.GetRequiredService<Intake>().SubmitAsync("t", later, null)
                )
            ).Message
        );

        // One that a later version has stored stays as it is, for that version's silos.
        var stored = await _store.Searches.AddAsync("t", later, null);
        var run = ActivatorUtilities.CreateInstance<Grains.Coordination.SearchRun>(services);
        await run.RunAsync(stored.Key, default);
        Assert.True(run.IsForAnotherSilo);
        Assert.Equal(SearchState.Queued, (await _store.Searches.GetAsync(stored.Key)).State);
    }

    [Fact]
    public async Task A_search_is_one_trace_of_cells_and_fits()
    {
        var spans = new ConcurrentBag<Activity>();
        var root = ActivityTraceId.CreateRandom();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "CnmGrid",
            Sample = (ref options) =>
                options.TraceId == root ? ActivitySamplingResult.AllDataAndRecorded : ActivitySamplingResult.None,
            ActivityStopped = spans.Add,
        };
        ActivitySource.AddActivityListener(listener);
        var stored = await SearchAsync(
            Small with
            {
                Clusters = [2, 3],
                Starts = 300,
            },
            trace: $"00-{root}-0000000000000001-01"
        );
        await Shell.UntilAsync(
            () => Task.FromResult(spans.Any(span => span.OperationName == "search")),
            "the search's span"
        );

        var search = Assert.Single(spans, span => span.OperationName == "search");
        var cells = spans.Where(span => span.OperationName == "cell").ToDictionary(span => span.SpanId);
        var fits = spans.Where(span => span.OperationName == "fit").ToList();
        Assert.Equal((8, 8 * 200), (cells.Count, fits.Count));
        Assert.Equal(stored.Pulse.FitsDone, cells.Values.Sum(cell => (int)cell.GetTagItem("cnmgrid.fits")));
        Assert.All(cells.Values, cell => Assert.Equal(search.SpanId, cell.ParentSpanId));
        Assert.All(fits, fit =>
            Assert.Equal(cells[fit.ParentSpanId].GetTagItem("cnmgrid.structure"), fit.GetTagItem("cnmgrid.structure"))
        );
        Assert.All(fits, fit =>
            Assert.True(fit.GetTagItem("cnmgrid.outcome") is string && fit.GetTagItem("cnmgrid.iterations") is int)
        );
        Assert.Contains(fits, fit => fit.GetTagItem("cnmgrid.log_likelihood") is < -100.0);
        Assert.Equal(
            cells.Values.Min(cell => (double)cell.GetTagItem("cnmgrid.bic")),
            search.GetTagItem("cnmgrid.bic")
        );
    }

    private async Task<StoredSearch> SearchAsync(
        SearchRequest request,
        string path = null,
        bool fresh = false,
        string trace = null
    )
    {
        var intake = _cluster.Silos[0].ServiceProvider.GetRequiredService<Intake>();
        var dataset = await intake.AddDatasetAsync(
            "t",
            "iris.csv",
            new MemoryStream(File.ReadAllBytes(path ?? Shell.Data("iris"))),
            null
        );
        var search = await intake.SubmitAsync(
            "t",
            new NewSearch(dataset.Id, request.ToJson(), fresh, TraceParent: trace),
            null
        );
        await Shell.UntilAsync(
            async () => SearchState.HasEnded((search = await _store.Searches.GetAsync(search.Key)).State),
            "the search"
        );
        Assert.Null(search.Error);
        return search;
    }

    private async Task AssertAsLibraryAsync(StoredSearch search, SearchRequest request)
    {
        foreach (var (name, bytes) in await Expected.FilesAsync(Shell.Data("iris"), request))
        {
            Assert.Equal(bytes, await _store.Searches.Results.ReadAsync("t", search.Key.Id, name, 0));
        }
    }
}

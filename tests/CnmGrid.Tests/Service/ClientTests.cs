using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using CnmGrid.Client;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace CnmGrid.Tests.Service;

public class ClientTests(SharedPostgres postgres)
{
    [Fact]
    public async Task The_clients_example_is_the_one_in_the_manual_and_runs()
    {
        Assert.Equal(
            File.ReadAllText(Path.Combine(Shell.Root, "examples/Client/Program.cs")),
            Check.CodeIn("docs/client.md", "csharp")[0]
        );
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        await cluster.AddTenantAsync("acme");
        var silo = await cluster.StartAsync();
        var run = await new Child(
            Check.Example("Client"),
            [$"127.0.0.1:{silo.GatewayPort}", "acme", Shell.Data("faithful")],
            folder.Path
        ).SucceededAsync();
        Assert.EndsWith("normal EEE, G = 3: BIC 2314.30\n", run.Output);
        Assert.Equal(
            (await Expected.FilesAsync(Shell.Data("faithful"), new SearchRequest { Clusters = [1, 2, 3, 4] }))[
                "rows.csv"
            ],
            File.ReadAllBytes(folder["rows.csv"])
        );
    }

    [Fact]
    public async Task An_analysis_on_two_silos_has_the_librarys_bytes_and_its_winner_judges_rows()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        await cluster.AddTenantAsync("acme");
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddCnmGridClient($"127.0.0.1:{silos[0].GatewayPort}");
        using var host = builder.Build();
        await host.StartAsync();
        var tenant = host.Services.GetRequiredService<CnmGridClient>().ForTenant("acme");

        using var folder = new Folder();
        var path = Simulated
            .Blobs(
                [
                    [0, 0],
                    [5, 4],
                ],
                100
            )
            .Lognormal()
            .And([1e9, 100])
            .Write(folder["t.csv"]);
        await using var file = File.OpenRead(path);
        var search = await tenant.SubmitAsync(
            await tenant.UploadAsync(file, "t.csv"),
            SearchOrder.Analyze with
            {
                Name = "first",
                Tags = ["retail"],
            }
        );
        await tenant.WatchAsync(search).LastAsync();
        var result = new MemoryStream();
        await tenant.DownloadAsync(search, ResultFile.Result, result);
        Assert.Equal(
            (await Expected.FilesAsync(path, SearchRequest.For(Preset.Analyze)))["result.json"],
            result.ToArray()
        );

        await tenant.SetAliasAsync("m", "live", await tenant.AddVersionAsync("m", search));
        var listed = await tenant.SendAsync(HttpMethod.Get, "searches?tag=retail&name=first");
        Assert.Equal(search, listed.GetProperty("items")[0].GetProperty("id").GetString());
        Assert.Equal(
            (await tenant.GetWinnerAsync(search)).Bic,
            (await tenant.GetModelAsync("m", aliasName: "live")).Bic
        );

        var clustering = (await tenant.GetWinnerAsync(search)).Clustering;
        Assert.Equal(
            (2, false, true),
            (
                clustering.Clusters.Count,
                clustering.Predict([100, 100]).IsOutlier,
                clustering.Predict([1e9, 100]).IsOutlier
            )
        );
    }

    [Fact]
    public async Task Over_mutual_TLS_two_silos_serve_a_client_under_its_quotas_and_turn_strangers_away()
    {
        using Folder ours = new();
        using Folder theirs = new();
        var tls = Certify(ours);
        var foreign = Certify(theirs);
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        object[] options =
        [
            "--tls-certificate",
            tls.Certificate,
            "--tls-key",
            tls.Key,
            "--tls-authority",
            tls.Authority,
        ];
        var silos = await Task.WhenAll(cluster.StartAsync(options: options), cluster.StartAsync(options: options));
        var key = await cluster.AddTenantAsync("acme", new(MaxUploadBytes: 3_000_000, MaxSearches: 1));
        await cluster.AddTenantAsync("other");
        async Task<IHost> ConnectAsync(TlsFiles files, int seconds)
        {
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder.Services.AddCnmGridClient(
                string.Join(',', silos.Select(silo => $"127.0.0.1:{silo.GatewayPort}")),
                files
            );
            var host = builder.Build();
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
            await host.StartAsync(patience.Token);
            return host;
        }

        using var host = await ConnectAsync(tls, 120);
        var client = host.Services.GetRequiredService<CnmGridClient>();
        var tenant = client.ForTenant("acme");
        static async Task<int> RefusalAsync(Func<Task> call) =>
            (await Assert.ThrowsAsync<CnmGridException>(call)).StatusCode;
        var path = Samples.Write(Samples.Overlapping(4, 2), 40_000, ours["rows.csv"]);
        var dataset = await tenant.UploadAsync(File.OpenRead(path), "rows.csv");
        Assert.Equal(413, await RefusalAsync(() => tenant.UploadAsync(new MemoryStream(new byte[3_000_001]), "large")));
        Assert.Equal(400, await RefusalAsync(() => tenant.SubmitAsync(dataset, new() { Columns = ["nope"] })));
        Assert.Equal(404, await RefusalAsync(() => client.ForTenant("other").SubmitAsync(dataset)));

        // The quota is the tenant's, whichever door and silo the requests come through.
        var slow = await tenant.SubmitAsync(dataset, new() { Options = new() { Starts = 1000 } });
        Assert.Equal(429, await RefusalAsync(() => tenant.SubmitAsync(dataset)));
        Assert.Equal(
            HttpStatusCode.TooManyRequests,
            (await silos[1].As(key).SendAsync("POST", "/v1/searches", new { datasetId = dataset })).StatusCode
        );
        await Shell.UntilAsync(
            async () =>
                (await Task.WhenAll(silos.Select(silo => silo.As(null).MetricAsync("cnmgrid_fits_total")))).Min() > 0,
            "both silos to work"
        );
        await tenant.CancelAsync(slow);
        Assert.Equal(SearchState.Cancelled, (await tenant.WatchAsync(slow).LastAsync()).State);

        var search = await tenant.SubmitAsync(
            dataset,
            new()
            {
                Options = new()
                {
                    Structures = [Structure.VVV],
                    Clusters = [2],
                    Effort = Effort.Quick,
                },
            }
        );
        Assert.Equal(SearchState.Done, (await tenant.WatchAsync(search).LastAsync()).State);
        var rows = new MemoryStream();
        await tenant.DownloadAsync(search, ResultFile.Rows, rows);
        Assert.True((
                await Expected.FilesAsync(
                    path,
                    new SearchRequest
                    {
                        Structures = ["VVV"],
                        Clusters = [2],
                        Effort = "quick",
                    }
                )
            )["rows.csv"].SequenceEqual(rows.ToArray()));
        Assert.Equal(0.9, (await tenant.GetWinnerAsync(search)).Mixture.Components[0].Alpha.Value, 0.02);
        await tenant.DeleteSearchAsync(slow);
        await tenant.DeleteDatasetAsync(dataset);
        Assert.Equal(404, await RefusalAsync(() => tenant.GetWinnerAsync(search)));
        await host.StopAsync();

        await Task.WhenAll(
            new[] { null, foreign with { Authority = tls.Authority } }.Select(files =>
                Assert.ThrowsAnyAsync<Exception>(() => ConnectAsync(files, 6))
            )
        );
        Assert.Contains("Refused a peer's certificate", silos[0].Process.Errors + silos[1].Process.Errors);

        var stranger = cluster.Launch(options: [.. options[..^1], foreign.Authority]);
        Assert.Contains("The other silos would refuse", (await stranger.Process.EndedAsync()).Errors);
    }

    private static TlsFiles Certify(Folder folder)
    {
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=authority", authorityKey, HashAlgorithmName.SHA256)
        {
            CertificateExtensions = { new X509BasicConstraintsExtension(true, false, 0, true) },
        };
        using var authority = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(2)
        );
        // As cert-manager writes it: the leaf and then its intermediate, with the root apart.
        using var middleKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var middle = new CertificateRequest("CN=intermediate", middleKey, HashAlgorithmName.SHA256)
        {
            CertificateExtensions = { new X509BasicConstraintsExtension(true, false, 0, true) },
        }
            .Create(authority, DateTimeOffset.UtcNow.AddHours(-2), DateTimeOffset.UtcNow.AddHours(30), [2])
            .CopyWithPrivateKey(middleKey);
        using var certificate = new CertificateRequest("CN=peer", key, HashAlgorithmName.SHA256).Create(
            middle,
            DateTimeOffset.UtcNow.AddHours(-1),
            DateTimeOffset.UtcNow.AddDays(1),
            [1]
        );
        return new TlsFiles(
            folder.Write("tls.crt", $"{certificate.ExportCertificatePem()}\n{middle.ExportCertificatePem()}"),
            folder.Write("tls.key", key.ExportPkcs8PrivateKeyPem()),
            folder.Write("ca.crt", authority.ExportCertificatePem())
        );
    }
}

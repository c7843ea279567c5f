using CnmGrid.Client;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

var (gateways, tenantName, path) = (args[0], args[1], args[2]);
var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.AddCnmGridClient(gateways);
using var host = builder.Build();
await host.StartAsync();

var tenant = host.Services.GetRequiredService<CnmGridClient>().ForTenant(tenantName);
await using var file = File.OpenRead(path);
var dataset = await tenant.UploadAsync(file, Path.GetFileName(path));
var search = await tenant.SubmitAsync(dataset, new SearchOrder { Options = new() { Clusters = [1, 2, 3, 4] } });
await foreach (var status in tenant.WatchAsync(search))
{
    Console.WriteLine($"{status.State}: {status.FitsDone} fits");
}

var winner = await tenant.GetWinnerAsync(search);
Console.WriteLine($"{winner.Cell}: BIC {winner.Bic:F2}");
await using var rows = File.Create("rows.csv");
await tenant.DownloadAsync(search, ResultFile.Rows, rows);
await host.StopAsync();

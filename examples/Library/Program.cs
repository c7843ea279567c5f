using CnmGrid.Mixtures;

var rows = File.ReadLines(args[0]).Skip(1).Select(line => Array.ConvertAll(line.Split(','), double.Parse));
var data = DataSet.FromRows(rows);

// Search the whole grid. The answer is the command's, to the last bit.
var result = await MixtureSearch.RunAsync(data, new SearchOptions { Clusters = [1, 2, 3, 4] });
Console.WriteLine($"{result.Best.Cell}: BIC {result.Best.Bic:F2}");

// Or fit one model, and use it.
var fit = await MixtureSearch.FitAsync(data, new Cell(Family.Contaminated, Structure.VVV, 2));
var prediction = fit.Mixture.Predict([1.5, 95]);
Console.WriteLine($"Cluster {prediction.Cluster}, outlier: {prediction.IsOutlier}");
Console.WriteLine($"Log density: {fit.Mixture.LogDensity([4.3, 80]):F2}");
Console.WriteLine($"Drawn: {string.Join(", ", fit.Mixture.Sample(1, seed: 7).Single().Values)}");

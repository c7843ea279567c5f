namespace CnmGrid.Mixtures.Resampling;

/// <summary>
/// Refits a cell's best to a resample of the rows. The resample is drawn from its number, and is the same for every
/// cell.
/// </summary>
/// <param name="Spec">Carries on from the cell's best.</param>
internal sealed record Resample(FitSpec Spec, int Number) : IWorkItem<FitResult>, ISearchItem
{
    /// <summary>Tells its random stream from those of other work.</summary>
    private const int StreamKey = 16;

    public string Name => $"resample {Number}";

    public double OwnRows(DataSet data) => data.Rows;

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation)
    {
        var counts = DrawCounts(data, new RandomStream(settings.Seed, StreamKey, Number));
        return new Fit(data, settings, Spec, cancellation, data.All.With(data.All.Known, counts)).Step;
    }

    /// <summary>How often each row is in the resample.</summary>
    private static double[] DrawCounts(WorkingData data, RandomStream random)
    {
        if (data.All.Weights is { } weights)
        {
            // Weighted rows stand for many, so their counts come from the gamma that has a count's mean and variance.
            return Array.ConvertAll(weights, weight => weight > 0 ? random.NextGamma(weight) : 0);
        }

        var counts = new double[data.Rows];
        for (var draw = 0; draw < counts.Length; draw++)
        {
            counts[random.Next(counts.Length)]++;
        }

        return counts;
    }
}

namespace CnmGrid.Mixtures.Repeating;

/// <summary>The clusters that one model gives the rows on which runs are compared.</summary>
internal sealed record Vote(int[] Labels, double Weight = 1)
{
    public bool HasClusters => Array.Exists(Labels, label => label != Labels[0]);

    /// <summary>The rows on which runs are compared.</summary>
    public static ScaledRows RowsOf(DataSet data, Transformation scale) =>
        ScaledRows.Of(data, RowSamples.EnoughRows, scale);

    /// <summary>The likeliest cluster of each of those rows.</summary>
    /// <param name="clusters">Each component's.</param>
    public static int[] LabelsOf(Mixture mixture, int[] clusters, DataSet data, CancellationToken cancellation) =>
        new Memberships(mixture, RowsOf(data, mixture.Transformation), cancellation).Labels(clusters);
}

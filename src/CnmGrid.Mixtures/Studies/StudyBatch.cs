namespace CnmGrid.Mixtures.Studies;

/// <param name="Sums">
/// For each measure in turn: how many replications gave it, and the sums of its first four powers.
/// </param>
internal sealed record BatchResult(int Replications, double[] Sums) : WorkResult(Outcome.Converged, Replications)
{
    public const int SumsPerMeasure = 5;
}

/// <summary>
/// Some replications of one setting of a study, fitted with one model. Only the sums of their measures are kept.
/// </summary>
/// <param name="Setting">An index into <see cref="StudyDesign.Settings"/>.</param>
/// <param name="Replications">A full batch's, or fewer in the last one.</param>
internal sealed record StudyBatch(Cell Cell, int Setting, int Number, int Replications, double Tolerance)
    : IWorkItem<BatchResult>,
        IModelItem
{
    public Estimate? Parent => null;

    public string Title => $"replications {Number}";

    /// <summary>Null after each replication, and then the result.</summary>
    public IEnumerable<BatchResult?> Run(StudyDesign design, SearchOptions settings, CancellationToken cancellation)
    {
        var setting = design.Settings[Setting];
        var sums = new double[BatchResult.SumsPerMeasure * Replication.Measures(design, setting).Count];
        for (var done = 0; done < Replications; done++)
        {
            var replication = new Replication(design, setting, (Number * StudyDesign.BatchSize) + done, Cell);
            foreach (var (index, value) in replication.Measure(settings, Tolerance, cancellation).Index())
            {
                var term = 1.0;
                for (var power = 0; power < BatchResult.SumsPerMeasure && !double.IsNaN(value); power++)
                {
                    sums[(index * BatchResult.SumsPerMeasure) + power] += term;
                    term *= value;
                }
            }

            yield return null;
        }

        yield return new BatchResult(Replications, sums);
    }
}

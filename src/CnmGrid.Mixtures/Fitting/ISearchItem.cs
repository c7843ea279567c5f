namespace CnmGrid.Mixtures.Fitting;

/// <summary>A work item on a search's data.</summary>
internal interface ISearchItem : IModelItem
{
    /// <summary>The fit that it is, or that it varies.</summary>
    FitSpec Spec { get; }

    /// <summary>Such as "seeded 3".</summary>
    string Name { get; }

    Cell IModelItem.Cell => Spec.Cell;

    Estimate? IWorkItem.Parent => Spec.Parent;

    string IWorkItem.Title =>
        Spec.View.Transformation.Kind is var kind and not Transform.None ? $"{Name}, {Names.Of(kind)}" : Name;

    /// <summary>The rows that it copies or draws for itself.</summary>
    double OwnRows(DataSet data);

    /// <summary>
    /// Gives the function that advances the work by a short step, and returns null until it has the result.
    /// </summary>
    /// <param name="data">The view that its spec names.</param>
    Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation);
}

using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>A work item on a view of the data, in place of the whole. Its result is the inner item's.</summary>
internal sealed record ViewItem(DataView View, ISearchItem Inner) : ISearchItem
{
    public Cell Cell => Inner.Cell;

    public Estimate? Parent => Inner.Parent;

    public string Title =>
        View.Transformation.Kind == Transform.None
            ? Inner.Title
            : $"{Inner.Title}, {Names.Of(View.Transformation.Kind)}";

    /// <summary>Rounds whose items all work on this view.</summary>
    public static Rounds RoundsOn(DataView view, Rounds rounds) =>
        view.IsWhole ? rounds : rounds.Wrapping(item => new ViewItem(view, (ISearchItem)item));

    public double OwnRows(DataSet data) => Inner.OwnRows(data);

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation) =>
        Inner.Begin(data.Views.Get(View), settings, cancellation);
}

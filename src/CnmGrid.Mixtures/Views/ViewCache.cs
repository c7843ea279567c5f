namespace CnmGrid.Mixtures.Views;

/// <summary>
/// The latest views of a data set. A search works on one view at a time, and each is as large as the data.
/// </summary>
internal sealed class ViewCache(WorkingData whole, bool standardize)
{
    public const int Kept = 2;

    private readonly List<(UInt128 Key, Lazy<WorkingData> Data)> _recent = [];

    public WorkingData Get(DataView view)
    {
        if (view.IsWhole)
        {
            return whole;
        }

        Lazy<WorkingData> data;
        lock (_recent)
        {
            var place = _recent.FindIndex(entry => entry.Key == view.Key);
            data =
                place >= 0
                    ? _recent[place].Data
                    : new(() =>
                        new WorkingData(view.RowsOf(whole), standardize, view)
                        {
                            Whole = whole.Source,
                            IsSteady = whole.IsSteady,
                        }
                    );
            _recent.RemoveAll(entry => entry.Key == view.Key);
            _recent.Insert(0, (view.Key, data));
            _recent.RemoveRange(Math.Min(Kept, _recent.Count), Math.Max(0, _recent.Count - Kept));
        }

        return data.Value;
    }
}

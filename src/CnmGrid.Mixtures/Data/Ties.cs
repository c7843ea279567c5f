namespace CnmGrid.Mixtures.Data;

/// <summary>The tied values of a data set on which a mixture would spend components.</summary>
/// <param name="IsRepeat">
/// For each row, whether it is a copy of an earlier one. Null if copies are no more than chance.
/// </param>
internal sealed record Ties(bool[]? IsRepeat, IReadOnlyList<Pile> Piles)
{
    public int RepeatedRows => IsRepeat?.Count(isRepeat => isRepeat) ?? 0;

    public static Ties Of(DataSet data)
    {
        // Rows count alike here, since weights need not be counts.
        ValueCounts[] Counts(int[] rows) =>
            ParallelLoop.Map(data.Columns.Count, j =>
                ValueCounts.Of(Array.ConvertAll(rows, i => data.Column(j)[i]), weights: null)
            );
        var sample = data.SomeRows(RowSamples.ManyRows).Where(i => data.WeightOf(i) > 0).ToArray();
        var columns = Counts(sample);
        var isRepeat = Repeats.Find(data, Array.ConvertAll(columns, column => column.Values.Length));
        columns = isRepeat is null ? columns : Counts(Array.FindAll(sample, i => !isRepeat[i]));
        return new Ties(isRepeat, [.. columns.SelectMany(Pile.In).Where(pile => !data.Types[pile.Column].IsOrdinal)]);
    }
}

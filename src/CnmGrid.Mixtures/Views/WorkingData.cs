using System.Collections.Concurrent;
using CnmGrid.Mixtures.Blocks;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// A data set as fits use it. All fits of a search share one.
/// </summary>
internal sealed class WorkingData
{
    /// <summary>
    /// Enough for the samples of a few searches at once. Beyond it all is forgotten, and worked out again when asked
    /// for.
    /// </summary>
    private const int MostRemembered = 12;

    private readonly ConcurrentDictionary<object, Lazy<object>> _remembered = new();

    /// <param name="source">Without the rows that the view sets aside, and in its own units.</param>
    public WorkingData(DataSet source, bool standardize, DataView? view = null)
    {
        View = view ?? DataView.Whole;
        Views = new ViewCache(this, standardize);
        Source = source;
        Transformation = View.Transformation.With(View.IsUnscaled ? [] : source.Scales);
        Telling = new WorkingColumns(
            source,
            [.. Enumerable.Range(0, source.Types.Count).Except(View.Idle)],
            Transformation,
            standardize
        );
        Idle =
            View.Idle.Length == 0
                ? null
                : IdleFit.Of(new WorkingColumns(source, View.Idle, Transformation, standardize), source.Mass);
        Subspace =
            View.Directions > 0 && Telling.Numeric.Length > Math.Max(Limits.NarrowColumns, View.Directions)
                ? new Subspace(Telling.All, View.Directions, source.Mass)
                : null;

        // Along principal directions, the longer ones are meant to count for more.
        Spreads = Subspace is null ? Telling.Spreads : [.. Enumerable.Repeat(Subspace.Spread, Subspace.Count)];
        Steps = Subspace is null ? Telling.Steps : [.. Enumerable.Repeat(Telling.Steps.Median(), Subspace.Count)];
        All.Known = source.Supervision?.Rows;
        Size = All.Size();
        Floor = new RoundingFloor(All, Steps);
    }

    public DataSet Source { get; }

    /// <summary>The data that this is a view of.</summary>
    public DataSet Whole
    {
        get => field ?? Source;
        init;
    }

    /// <summary>Whether its samples are drawn by the rows' values, under any seed.</summary>
    public bool IsSteady { get; init; }

    /// <summary>The columns in which the components differ. Fits see no others.</summary>
    public WorkingColumns Telling { get; }

    /// <summary>The rest, if there are any.</summary>
    public IdleFit? Idle { get; }

    /// <summary>Where those are many, the directions that stand for the numeric ones.</summary>
    public Subspace? Subspace { get; }

    public FeatureBlock Features => Telling.Features;

    public DataView View { get; }

    public ViewCache Views { get; }

    /// <summary>The view's, with the scales of any counts and ratings.</summary>
    public Transformation Transformation { get; }

    public TiledRows All => Subspace?.Scores ?? Telling.All;

    public int Rows => All.Count;

    /// <inheritdoc cref="TiledRows.Size"/>
    public double Size { get; }

    /// <summary>The numeric ones that fits see.</summary>
    public int Columns => All.Columns;

    /// <summary>Each column's robust standard deviation.</summary>
    public double[] Spreads { get; }

    /// <summary>The smallest step between two of its values.</summary>
    public double[] Steps { get; }

    public RoundingFloor Floor { get; }

    /// <summary>How many clusters, the first ones, have a label.</summary>
    public int Classes => Source.Supervision?.Classes.Count ?? 0;

    /// <summary>Add this to a log-likelihood on all rows to give it in the data's own units.</summary>
    public double LogLikelihoodShift =>
        Telling.LogLikelihoodShift + (Idle?.LogLikelihood ?? 0) + (Subspace?.LogLikelihood ?? 0);

    /// <summary>A data set in the form that the fits of a search use.</summary>
    public static WorkingData For(DataSet data, SearchOptions options) =>
        new(Prepared(data, options), options.Standardize) { IsSteady = options.IsSteady };

    /// <summary>The rows that a search with these options fitted, in their own units.</summary>
    /// <param name="setAside">As its result lists them.</param>
    public static DataSet Fitted(DataSet data, SearchOptions options, IReadOnlyList<int> setAside)
    {
        var prepared = Prepared(data, options);
        var rows = prepared.Recorded.GivenPlaces.Index().Where(row => setAside.Contains(row.Item));
        return prepared.Without([.. rows.Select(row => row.Index)]);
    }

    private static DataSet Prepared(DataSet data, SearchOptions options)
    {
        var spread = (options.IsSteady ? data.Shuffled() : data).Spread();
        return options.Tidy ? spread.Tidied(masksPiles: !options.Reduces(data)) : spread;
    }

    /// <summary>A seeded random subset; all rows if there are no more than that.</summary>
    public TiledRows Sample(int rows, long seed)
    {
        int[] Draw() => IsSteady ? Source.ByValues(rows, draw: 0) : new RandomStream(seed, rows).Subset(rows, Rows);
        return rows >= Rows ? All : Remember((nameof(Sample), rows, seed), () => All.Select(Draw()));
    }

    /// <summary>Works something out from the data once, for all the fits that ask for it under the same key.</summary>
    public T Remember<T>(object key, Func<T> find)
        where T : class
    {
        if (_remembered.TryGetValue(key, out var known))
        {
            return (T)known.Value;
        }

        if (_remembered.Count > MostRemembered)
        {
            _remembered.Clear();
        }

        return (T)_remembered.GetOrAdd(key, new Lazy<object>(find)).Value;
    }

    /// <summary>
    /// The rows that a cell's clusters have to share. Weighted rows count as repeated ones, as long as each cluster can
    /// start from its own.
    /// </summary>
    public int RowsFor(Cell cell) => Rows > cell.Clusters ? (int)Math.Min(Size, int.MaxValue) : Rows;

    /// <summary>Whether a sound fit of the cell can exist.</summary>
    public bool HasRowsFor(Cell cell) => RowsFor(cell) >= RowsNeeded(cell);

    public int RowsNeeded(Cell cell) => NormalBlock.RowsNeeded(cell, Columns);

    /// <summary>The parameters that a fit of the cell estimates, without its shares and tails.</summary>
    public int OwnParameters(Cell cell) =>
        NormalBlock.ParameterCount(cell, Columns) + Features.ParameterCount(cell.Clusters);

    /// <summary>Those of the components in all the columns, without their shares and tails.</summary>
    public int ParameterCount(Cell cell) =>
        OwnParameters(cell) + (Idle?.ParameterCount ?? 0) + (Subspace?.ParameterCount(cell.Structure) ?? 0);

    /// <summary>
    /// A table is held twice, as read and as tiled, with a little more per row; with gaps, once more by pattern.
    /// </summary>
    public static long Bytes(long rows, int columns, bool gaps) =>
        rows * sizeof(double) * (((gaps ? 3L : 2L) * columns) + 3);
}

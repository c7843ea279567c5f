using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures;

/// <summary>A table, with one row per observation.</summary>
public sealed class DataSet
{
    /// <summary>Enough rows to outweigh handing them to another thread.</summary>
    private const int RowsPerChunk = 1024;

    /// <summary>Results are held for this many chunks at a time.</summary>
    private const int ChunksInHand = 32;

    private readonly double[][] _columns;
    private string? _hash;
    private Ties? _ties;
    private Func<RowKey[]>? _inheritedKeys;
    private int[]? _givenPlaces;

    /// <summary>Of measurements alone.</summary>
    internal DataSet(double[][] columns, IReadOnlyList<string> names, int[]? partition = null, bool incomplete = false)
        : this(columns, [.. names.Select(name => new ColumnType(name, ColumnKind.Number))], partition, incomplete) { }

    /// <summary>Takes the arrays as its own.</summary>
    /// <param name="types">In the order of their <see cref="ColumnType.Rank"/>.</param>
    /// <param name="partition">Each row's starting cluster, from 0, if the search is to start there only.</param>
    /// <param name="incomplete">Whether NaN may stand for a missing value.</param>
    internal DataSet(double[][] columns, IReadOnlyList<ColumnType> types, int[]? partition, bool incomplete)
        : this(columns, types)
    {
        if (columns.Length == 0 || columns[0].Length < 3)
        {
            throw new InputException("Clustering needs at least 3 complete rows and 1 numeric column.");
        }

        Limits.CheckSize(columns[0].Length, columns.Length);
        if (types.Count != columns.Length)
        {
            throw new InputException(
                $"There are {Wording.Count(types.Count, "name")} for {Wording.Count(columns.Length, "column")}."
            );
        }

        for (var j = 0; j < columns.Length; j++)
        {
            ColumnChecks.Check(columns[j], types[j], incomplete);
        }

        Partition = partition;
        Mass = columns[0].Length;
        IncompleteRows = incomplete ? CountIncompleteRows() : 0;
    }

    private DataSet(double[][] columns, IReadOnlyList<ColumnType> types)
    {
        _columns = columns;
        Types = types;
        Columns = [.. types.Where(type => type.IsNumeric).Select(type => type.Name)];
    }

    /// <summary>The number of rows.</summary>
    public int Rows => _columns[0].Length;

    /// <summary>The names of the numeric columns: the measurements, counts and ratings.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Every column, in the order of a row: the numeric ones, the categories, and the angles.</summary>
    public IReadOnlyList<ColumnType> Types { get; }

    internal bool IsAllMeasured => Types.All(type => type.Kind == ColumnKind.Number);

    /// <summary>For each column, the scale on which its ties were spread, or null. Empty if none were.</summary>
    internal IReadOnlyList<TieScale?> Scales { get; private init; } = [];

    /// <summary>Each row's place in the table as it was given. It is its own place, unless this was <see cref="Shuffled"/>.</summary>
    internal IEnumerable<int> GivenPlaces => _givenPlaces ?? Enumerable.Range(0, Rows);

    /// <summary>The whole table, before its ties were spread or tidied.</summary>
    internal DataSet Recorded
    {
        get => field ?? this;
        private set;
    }

    /// <summary>The table of which these rows are a sample, if they are.</summary>
    internal ILongTable? SampleOf { get; set; }

    /// <summary>Whether each row is a record with an id of its own, so that equal rows are no copies.</summary>
    internal bool HasOwnIds { get; private set; }

    internal int[]? Partition { get; private init; }

    internal Supervision? Supervision { get; private set; }

    internal double[]? Weights { get; private set; }

    /// <summary>How many rows the data stand for: the n of the criteria.</summary>
    internal double Mass { get; private set; }

    internal int IncompleteRows { get; private set; }

    /// <summary>
    /// Names the content: the values and all that is known of the rows, but not the columns' names, on which no fit
    /// depends.
    /// </summary>
    internal string Hash => _hash ??= HashWith("");

    internal Ties Ties => _ties ??= Ties.Of(this);

    /// <summary>The data that this was <see cref="Tidied"/> from, if it was.</summary>
    internal DataSet? Untidy { get; private init; }

    /// <summary>The values that were made missing when it was tidied. Null if there are none.</summary>
    internal IReadOnlyList<Pile>? MaskedPiles { get; private init; }

    /// <summary>Copies rows into a data set.</summary>
    /// <param name="rows">The observations, all of one length.</param>
    /// <param name="columns">The columns' names, for messages; x1, x2 and so on by default.</param>
    /// <exception cref="InputException">
    /// The rows are ragged, too few or too many, or a column is constant or not finite.
    /// </exception>
    public static DataSet FromRows(IEnumerable<IReadOnlyList<double>> rows, IReadOnlyList<string>? columns = null) =>
        From(rows, columns, incomplete: false);

    /// <summary>
    /// The same, with NaN for a missing value. Such rows stay in the fit, on the assumption that values are missing at
    /// random.
    /// </summary>
    /// <exception cref="InputException">As for <see cref="FromRows"/>, or a row has no value at all.</exception>
    public static DataSet FromIncompleteRows(
        IEnumerable<IReadOnlyList<double>> rows,
        IReadOnlyList<string>? columns = null
    ) => From(rows, columns, incomplete: true);

    /// <summary>
    /// Joins columns of any kinds into a data set. <see cref="Types"/> gives their order in its rows.
    /// </summary>
    /// <exception cref="InputException">
    /// The columns differ in length, one is constant or does not suit its kind, or a row has no value at all.
    /// </exception>
    public static DataSet FromColumns(params IEnumerable<DataColumn> columns)
    {
        var ordered = columns.OrderBy(column => column.Type.Rank).ToList();
        return ordered.Find(column => column.Values.Length != ordered[0].Values.Length) is { } odd
            ? throw new InputException(
                $"Column {Wording.Quote(odd.Type.Name)} has {Wording.Count(odd.Values.Length, "value")}, and "
                    + $"{Wording.Quote(ordered[0].Type.Name)} has {ordered[0].Values.Length:N0}."
            )
            : new DataSet(
                [.. ordered.Select(column => column.Values)],
                ordered.ConvertAll(column => column.Type),
                partition: null,
                incomplete: true
            );
    }

    /// <summary>
    /// The same rows, each counted as many times as its weight says. Criteria take the weights' sum for the number of
    /// rows.
    /// </summary>
    /// <exception cref="InputException">
    /// The list has the wrong length, a weight is out of range, or there is too little weight.
    /// </exception>
    public DataSet WithWeights(IReadOnlyList<double> weights)
    {
        if (weights.Count != Rows || !weights.All(Limits.IsWeight))
        {
            throw new InputException($"Weights take one number for each of the {Rows} rows, from 0 to 1e12.");
        }

        var mass = weights.Sum();
        var counted = weights.Count(weight => weight > 0);
        if (mass < 3 || counted < 3)
        {
            throw new InputException(
                counted < 3
                    ? $"Clustering needs at least 3 rows with a weight above 0, and there are {counted}."
                    : FormattableString.Invariant(
                        $"The weights sum to {mass:G3}, and clustering needs at least 3 observations. Scale them to sum to the sample's size."
                    )
            );
        }

        var copy = Copy();
        copy.Weights = [.. weights];
        copy.Mass = mass;
        for (var j = 0; j < _columns.Length && counted < Rows; j++)
        {
            ColumnChecks.Check([.. _columns[j].Where((_, i) => weights[i] > 0)], Types[j], IncompleteRows > 0);
        }

        return copy;
    }

    /// <summary>
    /// The same rows, with the clusters of some or all of them known: for semi-supervised learning or discriminant
    /// analysis.
    /// </summary>
    /// <param name="labels">Each row's class, or null where it is unknown.</param>
    /// <param name="outliers">Whether each row is bad, or null where that is unknown.</param>
    /// <exception cref="InputException">A list has the wrong length, or there are too many classes.</exception>
    public DataSet WithKnown(IReadOnlyList<string?>? labels, IReadOnlyList<bool?>? outliers = null)
    {
        var classes = labels?.OfType<string>().Distinct().Order(StringComparer.Ordinal).ToList() ?? [];
        if (
            (labels?.Count ?? Rows) != Rows
            || (outliers?.Count ?? Rows) != Rows
            || classes.Count > Limits.Clusters
            || Partition is not null
        )
        {
            throw new InputException(
                $"Labels take one entry for each of the {Rows} rows, at most {Limits.Clusters} classes, and no "
                    + "starting partition beside them."
            );
        }

        var known = Enumerable
            .Range(0, Rows)
            .Select(i => new Known(
                labels?[i] is { } label ? classes.BinarySearch(label, StringComparer.Ordinal) : -1,
                outliers?[i]
            ));
        var copy = Copy();
        copy.Supervision = new Supervision(classes, [.. known]);
        return copy;
    }

    internal DataSet WithOwnIds()
    {
        var copy = Copy();
        copy.HasOwnIds = true;
        return copy;
    }

    /// <summary>The same table, in an order that only its values decide. It is its own <see cref="Recorded"/> one.</summary>
    internal DataSet Shuffled()
    {
        var order = this.OrderByValues();
        var shuffled = Only(order);
        shuffled.Recorded = shuffled;
        shuffled.SampleOf = SampleOf;
        shuffled._givenPlaces = order;
        shuffled._inheritedKeys = null;
        shuffled._ties = Ties with { IsRepeat = Ties.IsRepeat is null ? null : Pick(Ties.IsRepeat, order) };
        return shuffled;
    }

    /// <summary>The same rows, in which a copy has no weight and a piled value is missing.</summary>
    internal DataSet Tidied(bool masksPiles = true)
    {
        var isRepeat = Ties.IsRepeat?.Count(each => !each) > Limits.FewestRows ? Ties.IsRepeat : null;
        var piles = masksPiles ? Ties.Piles : [];
        if (isRepeat is null && piles.Count == 0)
        {
            return this;
        }

        var piled = piles.Select(pile => pile.Column).Distinct().ToArray();
        var columns = _columns.Select((column, j) => piled.Contains(j) ? [.. column] : column).ToArray();
        var row = new double[columns.Length];
        for (var i = 0; i < Rows && piled.Length > 0; i++)
        {
            CopyRow(i, row);
            var masked = Pile.Mask(piles, row);
            foreach (var j in piled)
            {
                columns[j][i] = masked[j];
            }
        }

        var weights = isRepeat is null ? Weights : Array.ConvertAll(isRepeat, each => each ? 0.0 : 1);
        return new DataSet(columns, Types)
        {
            Partition = Partition,
            Weights = weights,
            Mass = weights?.Sum() ?? Rows,
            Supervision = Supervision,
            Scales = Scales,
            Recorded = Recorded,
            _inheritedKeys = Keys,
            Untidy = this,
            HasOwnIds = HasOwnIds,
            MaskedPiles = piles.Count > 0 ? piles : null,
        }.Counted();
    }

    /// <summary>
    /// The same rows with the ties of counts and ratings spread over their intervals. Further draws of heavy rows
    /// follow them.
    /// </summary>
    internal DataSet Spread()
    {
        if (!Types.Any(type => type.IsOrdinal))
        {
            return this;
        }

        var drawn = new TieSpreader(this);
        var rows = drawn.Rows;
        var spread = Picked(rows, drawn.Columns(), drawn.Weights, drawn.Scales, () => RowKey.Of(this, rows));
        spread._ties = Ties;
        return spread;
    }

    internal DataSet Only(int[] kept) =>
        Picked(
            kept,
            Array.ConvertAll(_columns, column => Pick(column, kept)),
            Weights is null ? null : Pick(Weights, kept),
            Scales,
            () => Pick(Keys(), kept)
        );

    /// <summary>Other values, weights and keys for some rows, with what is known of those rows.</summary>
    private DataSet Picked(
        int[] rows,
        double[][] columns,
        double[]? weights,
        IReadOnlyList<TieScale?> scales,
        Func<RowKey[]> keys
    ) =>
        new DataSet(columns, Types)
        {
            Partition = Partition is null ? null : Pick(Partition, rows),
            Weights = weights,
            Mass = weights?.Sum() ?? rows.Length,
            Supervision = Supervision is null
                ? null
                : new Supervision(Supervision.Classes, Pick(Supervision.Rows, rows)),
            Scales = scales,
            HasOwnIds = HasOwnIds,
            Recorded = Recorded,
            _inheritedKeys = keys,
        }.Counted();

    private static T[] Pick<T>(T[] values, int[] rows) => Array.ConvertAll(rows, i => values[i]);

    private DataSet Counted()
    {
        IncompleteRows = CountIncompleteRows();
        return this;
    }

    private int CountIncompleteRows()
    {
        var gappy = Array.FindAll(_columns, column => GappyRow.HasGap(column));
        var incomplete = 0;
        for (var i = 0; i < Rows && gappy.Length > 0; i++)
        {
            var gaps = gappy.Count(column => double.IsNaN(column[i]));
            if (gaps == _columns.Length)
            {
                throw new InputException($"Row {i + 1} has no value at all. Remove it.");
            }

            incomplete += gaps > 0 ? 1 : 0;
        }

        return incomplete;
    }

    internal double[] Row(int row)
    {
        var values = new double[_columns.Length];
        CopyRow(row, values);
        return values;
    }

    /// <summary>A row keeps its key when it is picked, spread or tidied. Each call makes them anew.</summary>
    internal RowKey[] Keys() => _inheritedKeys?.Invoke() ?? RowKey.Of(this, Enumerable.Range(0, Rows));

    internal Known KnownOf(int row) => Supervision?.Rows[row] ?? Known.Nothing;

    internal double WeightOf(int row) => Weights?[row] ?? 1;

    /// <summary>A result for each row, lazily.</summary>
    /// <param name="find">Given a row's index, and its values in an array that is used again.</param>
    internal IEnumerable<T> MapRows<T>(Func<int, double[], T> find, CancellationToken cancellation)
    {
        T[] MapChunk(int first)
        {
            cancellation.ThrowIfCancellationRequested();
            var values = new double[_columns.Length];
            var results = new T[Math.Min(RowsPerChunk, Rows - first)];
            for (var i = 0; i < results.Length; i++)
            {
                CopyRow(first + i, values);
                results[i] = find(first + i, values);
            }

            return results;
        }

        return Enumerable
            .Sequence(0, Rows - 1, RowsPerChunk)
            .Chunk(ChunksInHand)
            .SelectMany(firsts => ParallelLoop.Map(firsts.Length, chunk => MapChunk(firsts[chunk])))
            .SelectMany(results => results);
    }

    internal ReadOnlySpan<double> Column(int column) => _columns[column];

    internal void CopyRow(int row, Span<double> values)
    {
        for (var j = 0; j < values.Length; j++)
        {
            values[j] = _columns[j][row];
        }
    }

    private static DataSet From(
        IEnumerable<IReadOnlyList<double>> rows,
        IReadOnlyList<string>? columns,
        bool incomplete
    )
    {
        var all = rows as IReadOnlyList<IReadOnlyList<double>> ?? [.. rows];
        var values = new double[all.Count == 0 ? 0 : all[0].Count][];
        Limits.CheckSize(all.Count, values.Length);
        for (var i = 0; i < all.Count; i++)
        {
            if (all[i].Count != values.Length)
            {
                throw new InputException(
                    $"Row {i + 1} has {Wording.Count(all[i].Count, "value")}, and row 1 has {values.Length}."
                );
            }

            for (var j = 0; j < values.Length; j++)
            {
                (values[j] ??= new double[all.Count])[i] = all[i][j];
            }
        }

        return new DataSet(
            values,
            [.. columns ?? Enumerable.Range(1, values.Length).Select(j => $"x{j}")],
            incomplete: incomplete
        );
    }

    private DataSet Copy()
    {
        var copy = (DataSet)MemberwiseClone();
        copy._hash = null;
        copy._ties = null;
        return copy;
    }

    /// <summary>Names the content together with some text.</summary>
    internal string HashWith(string text)
    {
        var hash = new XxHash128();
        hash.Append(
            MemoryMarshal.AsBytes<int>([Rows, _columns.Length, Partition is null ? 0 : 1, Supervision is null ? 0 : 1])
        );
        foreach (var column in _columns)
        {
            hash.Append(MemoryMarshal.AsBytes(column.AsSpan()));
        }

        hash.Append(MemoryMarshal.AsBytes(Partition.AsSpan()));
        hash.Append(MemoryMarshal.AsBytes(Array.ConvertAll(Supervision?.Rows ?? [], row => row.Code).AsSpan()));
        hash.Append(MemoryMarshal.AsBytes(Weights.AsSpan()));
        var kinds = IsAllMeasured
            ? []
            : Types.Select(type => FormattableString.Invariant($"{type.Kind} {type.Levels?.Count} {type.Period};"));
        hash.Append(MemoryMarshal.AsBytes((string.Concat(kinds) + (HasOwnIds ? "ids;" : "") + text).AsSpan()));
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}

using System.IO.Hashing;
using System.Runtime.InteropServices;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Mixtures;

/// <summary>A complete table of measurements: one row per observation, and a finite number in every cell.</summary>
public sealed class DataSet
{
    private readonly double[][] _columns;
    private string? _hash;

    /// <summary>Takes the arrays as its own.</summary>
    /// <param name="partition">Each row's starting cluster, from 0, if the search is to start there only.</param>
    internal DataSet(double[][] columns, IReadOnlyList<string> names, int[]? partition = null)
    {
        if (columns.Length == 0 || columns[0].Length < 3)
        {
            throw new InputException("Clustering needs at least 3 complete rows and 1 numeric column.");
        }

        Limits.CheckSize(columns[0].Length, columns.Length);
        if (names.Count != columns.Length)
        {
            throw new InputException($"There are {Names.Count(names.Count, "name")} for {Names.Count(columns.Length, "column")}.");
        }

        for (var j = 0; j < columns.Length; j++)
        {
            CheckColumn(columns[j], names[j]);
        }

        (_columns, Columns, Partition) = (columns, names, partition);
    }

    /// <summary>The number of rows.</summary>
    public int Rows => _columns[0].Length;

    /// <summary>The columns' names.</summary>
    public IReadOnlyList<string> Columns { get; }

    internal int[]? Partition { get; }

    internal Supervision? Supervision { get; private init; }

    /// <summary>Set on a study's stand-in data set, which is its first replication. That lets a study run as a search does.</summary>
    internal (Studies.StudyDesign Design, string Recipe)? Study { get; init; }

    /// <summary>Names the content: the values and all that is known of the rows, but not the columns' names, on which no fit depends.</summary>
    internal string Hash => _hash ??= ComputeHash();

    /// <summary>Copies rows into a data set.</summary>
    /// <param name="rows">The observations, all of one length.</param>
    /// <param name="columns">The columns' names, for messages; x1, x2 and so on by default.</param>
    /// <exception cref="InputException">The rows are ragged, too few or too many, or a column is constant or not finite.</exception>
    public static DataSet FromRows(IEnumerable<IReadOnlyList<double>> rows, IReadOnlyList<string>? columns = null)
    {
        var all = rows as IReadOnlyList<IReadOnlyList<double>> ?? [.. rows];
        var values = new double[all.Count == 0 ? 0 : all[0].Count][];
        Limits.CheckSize(all.Count, values.Length);
        for (var i = 0; i < all.Count; i++)
        {
            if (all[i].Count != values.Length)
            {
                throw new InputException($"Row {i + 1} has {Names.Count(all[i].Count, "value")}, and row 1 has {values.Length}.");
            }

            for (var j = 0; j < values.Length; j++)
            {
                (values[j] ??= new double[all.Count])[i] = all[i][j];
            }
        }

        return new DataSet(values, [.. columns ?? Enumerable.Range(1, values.Length).Select(j => $"x{j}")]);
    }

    /// <summary>The same rows, with the clusters of some or all of them known: for semi-supervised learning or discriminant analysis.</summary>
    /// <param name="labels">Each row's class, or null where it is unknown.</param>
    /// <param name="outliers">Whether each row is bad, or null where that is unknown.</param>
    /// <exception cref="InputException">A list has the wrong length, or there are too many classes.</exception>
    public DataSet WithKnown(IReadOnlyList<string?>? labels, IReadOnlyList<bool?>? outliers = null)
    {
        var classes = labels?.OfType<string>().Distinct().Order(StringComparer.Ordinal).ToList() ?? [];
        if ((labels?.Count ?? Rows) != Rows || (outliers?.Count ?? Rows) != Rows || classes.Count > Limits.Clusters || Partition is not null)
        {
            throw new InputException($"Labels take one entry for each of the {Rows} rows, at most {Limits.Clusters} classes, and no starting partition beside them.");
        }

        var known = Enumerable.Range(0, Rows).Select(i => new Known(labels?[i] is { } label ? classes.BinarySearch(label, StringComparer.Ordinal) : -1, outliers?[i]));
        return new DataSet(_columns, Columns) { Supervision = new Supervision(classes, [.. known]) };
    }

    /// <param name="recipe">All of the design on which a batch's result depends.</param>
    internal static DataSet StandIn(Studies.StudyDesign design, string recipe)
    {
        var first = FromRows(design.Draw(design.Settings[0], 0).Select(row => row.Values));
        return new DataSet(first._columns, first.Columns) { Study = (design, recipe) };
    }

    internal Known KnownOf(int row) => Supervision?.Rows[row] ?? Known.Nothing;

    internal ReadOnlySpan<double> Column(int column) => _columns[column];

    internal void CopyRow(int row, Span<double> values)
    {
        for (var j = 0; j < values.Length; j++)
        {
            values[j] = _columns[j][row];
        }
    }

    private static void CheckColumn(double[] values, string name)
    {
        double low = double.MaxValue, high = double.MinValue;
        for (var i = 0; i < values.Length; i++)
        {
            if (!(Math.Abs(values[i]) <= Limits.Magnitude))
            {
                throw new InputException($"Column '{name}' is not a finite number within ±1e50 in row {i + 1}. Correct or remove that row.");
            }

            (low, high) = (Math.Min(low, values[i]), Math.Max(high, values[i]));
        }

        if (high - low < 1 / Limits.Magnitude)
        {
            throw new InputException(high == low
                ? $"Column '{name}' has the same value in every row, so it cannot be modelled. Leave it out."
                : $"Column '{name}' varies by less than 1e-50. Give it in smaller units.");
        }
    }

    private string ComputeHash()
    {
        var hash = new XxHash128();
        hash.Append(MemoryMarshal.AsBytes<int>([Rows, _columns.Length]));
        foreach (var column in _columns)
        {
            hash.Append(MemoryMarshal.AsBytes(column.AsSpan()));
        }

        hash.Append(MemoryMarshal.AsBytes(Partition.AsSpan()));
        hash.Append(MemoryMarshal.AsBytes(Array.ConvertAll(Supervision?.Rows ?? [], row => (4 * row.Cluster) + (row.IsOutlier is { } bad ? (bad ? 2 : 1) : 0)).AsSpan()));
        hash.Append(MemoryMarshal.AsBytes((Study?.Recipe).AsSpan()));
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}

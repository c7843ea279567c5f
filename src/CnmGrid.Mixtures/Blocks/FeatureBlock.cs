using System.Buffers;

namespace CnmGrid.Mixtures.Blocks;

/// <summary>
/// The categories and angles of a table. Within a component each is independent of every other column.
/// </summary>
internal sealed class FeatureBlock
{
    /// <summary>A start is made as if from this many rows, beside which the priors count for little.</summary>
    private const double StartRows = 20;

    /// <summary>This many rows show the table's usual features well enough for a start.</summary>
    private const int UsualRows = 2000;

    private readonly Range[] _places;

    /// <param name="columns">Their indices in the data, in rising order.</param>
    public FeatureBlock(DataSet data, IEnumerable<int> columns)
    {
        Columns = [.. columns.Select(column => FeatureColumn.Of(data, column))];
        var end = 0;
        _places = Array.ConvertAll(Columns, column => end..(end += column.Features));
        Features = end;
        Rows = Encode(data.Rows, (row, column) => data.Column(column)[row]);
        Usual = Rows?.Average(data.SomeRows(UsualRows)) ?? [];
    }

    public FeatureColumn[] Columns { get; }

    public int Features { get; }

    /// <summary>The data's own. Null if there is no column.</summary>
    public FeatureRows? Rows { get; }

    /// <summary>The average features of the whole table.</summary>
    private double[] Usual { get; }

    public int ParameterCount(int clusters) =>
        Columns.Sum(column => (clusters * column.ParameterCount) + column.CommonParameterCount);

    /// <param name="valueAt">Given a row, and a column's index in the data.</param>
    public FeatureRows? Encode(int rows, Func<int, int, double> valueAt)
    {
        var categories = Columns.OfType<CategoryColumn>().ToArray();
        var angles = Columns.OfType<AngleColumn>().ToArray();
        var levels = new int[rows * categories.Length];
        var points = new double[rows * angles.Length * 3];
        for (var i = 0; i < rows && Features > 0; i++)
        {
            for (var j = 0; j < categories.Length; j++)
            {
                levels[(i * categories.Length) + j] =
                    _places[j].Start.Value + categories[j].FeatureOf(valueAt(i, categories[j].Column));
            }

            for (var j = 0; j < angles.Length; j++)
            {
                angles[j].WriteFeatures(valueAt(i, angles[j].Column), points.AsSpan(3 * ((i * angles.Length) + j)));
            }
        }

        return Features == 0 ? null : new FeatureRows(rows, Features, levels, points);
    }

    /// <summary>Its part of an M-step.</summary>
    /// <param name="rows">How many the moments stand for.</param>
    public void Update(Moments moments, double rows, Parameters trial)
    {
        if (trial.Terms is not { } terms)
        {
            return;
        }

        var scratch = ArrayPool<double>.Shared.Rent(2 * Features);
        Span<double> averages = scratch.AsSpan(0, Features);
        Span<double> fitted = scratch.AsSpan(Features, Features);
        trial.LogPrior = 0;
        for (var g = 0; g < moments.Clusters; g++)
        {
            var share = moments.Stack[g, Moments.Share];
            for (var k = 0; k < Features; k++)
            {
                averages[k] = share > 0 ? moments.Stack[g, moments.FirstFeature + k] : 0;
            }

            trial.LogPrior += Fit(averages, Math.Max(share, 0) * rows, fitted);
            for (var k = 0; k < Features; k++)
            {
                terms[g, k] = fitted[k];
            }
        }

        ArrayPool<double>.Shared.Return(scratch);
    }

    /// <summary>
    /// The terms of a start that lies halfway between the whole table and some rows. Null if there is no column.
    /// </summary>
    public double[]? Near(FeatureRows? rows, IReadOnlyCollection<int> chosen) =>
        rows is null ? null : Between(Usual, rows.Average(chosen), 0.5);

    /// <summary>
    /// The terms of a start whose average features lie this share of the way from one set to another.
    /// </summary>
    public double[] Between(double[] from, double[] to, double share)
    {
        var terms = new double[Features];
        Fit([.. from.Zip(to, (start, end) => start + (share * (end - start)))], StartRows, terms);
        return terms;
    }

    /// <inheritdoc cref="FeatureColumn.Expect"/>
    public double[] Expect(double[] terms)
    {
        var averages = new double[Features];
        for (var j = 0; j < Columns.Length; j++)
        {
            Columns[j].Expect(terms.AsSpan(_places[j]), averages.AsSpan(_places[j]));
        }

        return averages;
    }

    /// <summary>Each column's index in the data, and its law under a component.</summary>
    public IEnumerable<(int Column, ColumnLaw Law)> LawsOf(double[]? terms) =>
        Columns.Select((column, j) => (column.Column, column.LawOf(terms.AsSpan(_places[j]))));

    /// <summary>For each column, the log-likelihood of rows with these sums of features under their own fit.</summary>
    public double[] LogLikelihoods(double[] sums)
    {
        var terms = new double[Features];
        Fit(sums, rows: 1, terms);
        return Array.ConvertAll(_places, place =>
            PortableMath.Ln2 * sums[place].Zip(terms[place], (sum, term) => sum * term).Sum()
        );
    }

    /// <inheritdoc cref="FeatureColumn.Fit"/>
    private double Fit(ReadOnlySpan<double> averages, double rows, Span<double> terms)
    {
        var logPrior = 0.0;
        for (var j = 0; j < Columns.Length; j++)
        {
            logPrior += Columns[j].Fit(averages[_places[j]], rows, terms[_places[j]]);
        }

        return logPrior;
    }
}

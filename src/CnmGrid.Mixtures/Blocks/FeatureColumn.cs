namespace CnmGrid.Mixtures.Blocks;

/// <summary>One category or angle as a fit sees it. See <see cref="FeatureRows"/> for its features and terms.</summary>
/// <param name="column">Its index in the data.</param>
internal abstract class FeatureColumn(int column)
{
    public int Column => column;

    public abstract int Features { get; }

    /// <summary>The free parameters of each component.</summary>
    public abstract int ParameterCount { get; }

    /// <summary>The free parameters that no component changes.</summary>
    public virtual int CommonParameterCount => 0;

    /// <summary>What those add to the log-likelihood of all the rows.</summary>
    public virtual double CommonLogLikelihood => 0;

    public static FeatureColumn Of(DataSet data, int column) =>
        data.Types[column].Kind == ColumnKind.Angle ? new AngleColumn(data, column) : new CategoryColumn(data, column);

    /// <summary>
    /// The M-step of a component with so many rows. Returns the logarithm of the prior, up to a constant.
    /// </summary>
    public abstract double Fit(ReadOnlySpan<double> averages, double rows, Span<double> terms);

    /// <summary>The average features that a component with these terms expects.</summary>
    public abstract void Expect(ReadOnlySpan<double> terms, Span<double> averages);

    public abstract ColumnLaw LawOf(ReadOnlySpan<double> terms);
}

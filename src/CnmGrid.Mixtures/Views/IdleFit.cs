using CnmGrid.Mixtures.Blocks;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// The idle columns of a view under one distribution, which every component shares and which is paid for once.
/// </summary>
/// <param name="Model">Its one component, in working units.</param>
/// <param name="LogLikelihood">In the data's own units.</param>
internal sealed record IdleFit(WorkingColumns Columns, Parameters Model, double LogLikelihood, int ParameterCount)
{
    /// <summary>Beyond this many columns the eigenvectors cost more than the search.</summary>
    private const int MostFactored = 300;

    /// <summary>The structure whose error of estimation is about its own.</summary>
    public Cell Cell => OneNormal(isFull: ParameterCount == Columns.ParameterCount(OneNormal(isFull: true)));

    /// <summary>
    /// The numeric columns are independent, share a few factors, or are correlated freely, as BIC prefers.
    /// </summary>
    public static IdleFit Of(WorkingColumns columns, double rows)
    {
        // Its arrays outlive any fit that happens to ask for the view.
        using var scope = Arena.Leave();
        var p = columns.Numeric.Length;
        var free = p > 1 && columns.All.Count > 2 * p ? Fit(columns, OneNormal(isFull: true), rows) : null;
        IdleFit?[] fits =
        [
            Fit(columns, OneNormal(isFull: false), rows),
            free,
            p <= MostFactored ? free?.WithFactors(rows) : null,
        ];
        return fits.OfType<IdleFit>()
            .MinBy(fit => Criterion.Bic.Score(fit.LogLikelihood, 0, fit.ParameterCount, rows))!;
    }

    private static Cell OneNormal(bool isFull) => new(Family.Normal, isFull ? Structure.EEE : Structure.EEI, 1);

    /// <summary>Null if the covariance is singular.</summary>
    private static IdleFit? Fit(WorkingColumns columns, Cell cell, double rows)
    {
        var (p, features) = (columns.Numeric.Length, columns.Features.Features);
        var model = new Parameters(1, p, cell.Structure.IsDiagonal, features);
        var moments = new Moments(1, p, cell.Structure.IsDiagonal, features);
        var normal = new NormalBlock(cell, p);
        var pass = new RowPass(columns.All);
        pass.Run(new Parameters(1, p, diagonal: true, features), new HardPosterior(null), moments);
        model.Shares[0] = 1;
        for (var step = columns.All.Observed is null ? 1 : StepCounts.Rough; step > 0; step--)
        {
            normal.Update(moments, model);
            columns.Features.Update(moments, rows, model);
            if (!model.Factorise())
            {
                return null;
            }

            pass.Run(model, new SoftPosterior(1), moments);
        }

        return new IdleFit(
            columns,
            model,
            moments.LogLikelihood + columns.LogLikelihoodShift,
            columns.ParameterCount(cell)
        );
    }

    /// <summary>A free covariance cut down to its leading factors.</summary>
    private IdleFit? WithFactors(double rows)
    {
        var (p, free) = (Model.Columns, Model.Normal);
        var scale = Matrix<double>.Build.Diagonal(p, p, j => free.Deviation(0, j));
        var correlations = Matrix<double>.Build.Dense(p, p, (j, k) =>
            free.Covariances[0, ClusterStack.Either(j, k)] / (scale[j, j] * scale[k, k])
        );
        var axes = new PrincipalAxes(correlations);
        var best = axes.BestFactors(p / 2, rows);
        var covariance = scale * axes.Covariance(axes.Variances(best)) * scale;
        var model = new Parameters(1, p, diagonal: false) { Terms = Model.Terms };
        model.Shares[0] = 1;
        model.Normal.Means.CopyFrom(free.Means);
        foreach (var (j, k, entry) in covariance.EnumerateIndexed().Where(each => each.Item1 >= each.Item2))
        {
            model.Normal.Covariances[0, ClusterStack.At(j, k)] = entry;
        }

        if (!model.Factorise())
        {
            return null;
        }

        var moments = new Moments(1, p, diagonal: true);
        new RowPass(Columns.All).Run(model, new SoftPosterior(1) { MeasuresEntropy = true }, moments);
        return new IdleFit(
            Columns,
            model,
            moments.LogLikelihood + Columns.LogLikelihoodShift,
            Columns.ParameterCount(OneNormal(isFull: false)) + Structures.LoadingsOf(p, best)
        );
    }
}

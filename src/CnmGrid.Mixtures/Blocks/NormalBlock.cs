using CnmGrid.Mixtures.Covariances;

namespace CnmGrid.Mixtures.Blocks;

/// <summary>The numeric columns of one fit, under a normal with the cell's covariance structure.</summary>
internal sealed class NormalBlock(Cell cell, int p, int factors = 0)
{
    private readonly CovarianceStep? _covariances =
        p == 0 ? null : CovarianceStep.For(cell.Structure, cell.Clusters, p, factors);

    /// <summary>The free parameters that all a cell's components have in it.</summary>
    public static int ParameterCount(Cell cell, int p) =>
        (cell.Clusters * p) + cell.Structure.ParameterCount(cell.Clusters, p);

    /// <summary>No sound fit of the cell can exist on fewer rows.</summary>
    public static int RowsNeeded(Cell cell, int p) =>
        Math.Max(cell.Clusters * cell.Structure.LeastRows(p), cell.Structure.IsLean ? 0 : p + cell.Clusters);

    /// <inheritdoc cref="CovarianceStep.Prime"/>
    public void Prime(Parameters parent) => _covariances?.Prime(parent);

    /// <summary>Its part of an M-step.</summary>
    public void Update(Moments moments, Parameters trial)
    {
        for (var group = 0; group < moments.Stack.Groups; group++)
        {
            moments.Mean(group).CopyTo(trial.Normal.Means.Group(group));
        }

        _covariances?.Update(moments, trial.Normal.Covariances);
    }

    /// <inheritdoc cref="CovarianceStep.Keep"/>
    public void Keep() => _covariances?.Keep();
}

using CnmGrid.Mixtures.Covariances;

namespace CnmGrid.Mixtures.Blocks;

/// <summary>Measurements, under a normal with the cell's covariance structure.</summary>
internal sealed class NormalBlock(int p) : Block
{
    public override int ParameterCount(Cell cell) =>
        (cell.Clusters * p) + cell.Structure.ParameterCount(cell.Clusters, p);

    public override int RowsNeeded(Cell cell) =>
        Math.Max(cell.Clusters * cell.Structure.LeastRows(p), cell.Structure.IsDiagonal ? 0 : p + cell.Clusters);

    public override BlockParameters CreateParameters(Cell cell) =>
        new NormalParameters(cell.Clusters, p, cell.Structure.IsDiagonal);

    public override IBlockStep CreateStep(Cell cell) => new Step(CovarianceStep.For(cell.Structure, cell.Clusters, p));

    private sealed class Step(CovarianceStep covariances) : IBlockStep
    {
        public void Prime(Parameters parent) => covariances.Prime(parent);

        [MethodImpl(Jit.Hot)]
        public void Update(Moments moments, Parameters trial)
        {
            for (var group = 0; group < moments.Stack.Groups; group++)
            {
                moments.Mean(group).CopyTo(trial.Normal.Means.Group(group));
            }

            covariances.Update(moments, trial.Normal.Covariances);
        }

        public void Keep() => covariances.Keep();
    }
}

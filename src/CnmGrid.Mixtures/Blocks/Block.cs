namespace CnmGrid.Mixtures.Blocks;

/// <summary>Columns of one kind, which a component models together. A component is the product of its blocks.</summary>
internal abstract class Block
{
    /// <summary>The free parameters that all a cell's components have in it.</summary>
    public abstract int ParameterCount(Cell cell);

    /// <summary>No sound fit of the cell can exist on fewer rows.</summary>
    public abstract int RowsNeeded(Cell cell);

    public abstract BlockParameters CreateParameters(Cell cell);

    public abstract IBlockStep CreateStep(Cell cell);
}

/// <summary>A block's part of one fit's M-steps.</summary>
internal interface IBlockStep
{
    /// <summary>Offers the fit that this one starts from, before the first update.</summary>
    void Prime(Parameters parent);

    /// <summary>Writes the block's part of the trial parameters.</summary>
    void Update(Moments moments, Parameters trial);

    /// <summary>The last update was accepted: the next one starts from it.</summary>
    void Keep();
}

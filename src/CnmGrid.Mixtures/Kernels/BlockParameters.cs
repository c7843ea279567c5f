namespace CnmGrid.Mixtures.Kernels;

/// <summary>Every component's parameters for one block of columns, and that block's part of a pass.</summary>
internal abstract class BlockParameters
{
    /// <summary>Derives what a pass needs from the parameters. False if they are singular.</summary>
    public abstract bool Factorise();

    /// <summary>Before the posterior: says how each of a tile's rows fits each component.</summary>
    public abstract void Measure<T>(Tile tile)
        where T : unmanaged, ILanes<T>;

    /// <summary>
    /// After the posterior: adds the tile's weighted sums for some components to its <see cref="Tile.Sums"/>.
    /// </summary>
    /// <param name="stride">From one component's sums to the next's.</param>
    public abstract void Accumulate<T>(Tile tile, int first, int end, int stride, Moments shape)
        where T : unmanaged, ILanes<T>;
}

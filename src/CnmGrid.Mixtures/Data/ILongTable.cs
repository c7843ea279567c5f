namespace CnmGrid.Mixtures.Data;

/// <summary>All the rows of a table that is too long to hold, which its sample stands for.</summary>
internal interface ILongTable
{
    /// <summary>Those that can be scored.</summary>
    int Rows { get; }

    /// <summary>The stretches that can be read apart. They depend on the rows alone, and not on the file's format.</summary>
    int Shards { get; }

    /// <summary>Names its values and its shards.</summary>
    string Hash { get; }

    /// <summary>Reads one shard's rows in their order, some thousands at a time.</summary>
    IEnumerable<double[][]> Chunks(int shard);
}

using CnmGrid.Tables.Columns;

namespace CnmGrid.Tables.Loading;

/// <summary>All that loading a long table found. With it another silo needs only the shards that it is asked for.</summary>
/// <param name="Sample">Its columns.</param>
internal sealed record TableDigest(
    TableSetup Setup,
    TableSchema Schema,
    LongOutline Outline,
    int RowsInFile,
    double[][] Sample,
    bool HasOwnIds,
    IReadOnlyList<Warning> Warnings
);

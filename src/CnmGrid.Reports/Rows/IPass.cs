using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>A read of a table's rows. Its shards may be read apart, and its tallies then added up in their order.</summary>
internal interface IPass
{
    Table Table { get; }

    IReadOnlyList<ITally> Tallies { get; }

    /// <summary>Gives a step for each batch of rows, which is read as the step is taken.</summary>
    /// <param name="output">Opens the stream for the shard's lines, if the pass writes any.</param>
    IEnumerable<int> Read(Shard shard, Func<Stream> output);

    PassOrder ToOrder();

    /// <summary>The same pass with empty tallies, for another thread.</summary>
    IPass Fresh() => ToOrder().On(Table);
}

/// <summary>What another process needs, beside the table, to make the same pass.</summary>
internal abstract record PassOrder
{
    public abstract IPass On(Table table);
}

/// <summary>Takes passes over one file to their end, here or on other silos.</summary>
internal interface IPassRunner
{
    IReadOnlyList<Shard> Cut(Table table);

    void Run(IPass pass, IReadOnlyList<Shard> shards);

    /// <summary>Runs a pass whose lines are held back, and are kept only if it then proves right.</summary>
    /// <returns>False if they were not kept, or there was no room to hold them.</returns>
    bool Try(IPass pass, IReadOnlyList<Shard> shards, Func<bool> isRight);
}

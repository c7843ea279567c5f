using CnmGrid.Tables;

namespace CnmGrid.Reports.Rows;

/// <summary>What a pass learns of its rows. It comes to the same however they are cut into shards.</summary>
internal interface ITally
{
    byte[] Pack();

    /// <summary>Adds what was learnt of the rows that follow.</summary>
    void Add(byte[] later);

    /// <inheritdoc cref="Add(byte[])"/>
    void Add(ITally later);
}

/// <typeparam name="T">All that it has learnt.</typeparam>
internal abstract class Tally<T>(T seen) : ITally
{
    protected T Seen => seen;

    public byte[] Pack() => Parcel.Pack(seen);

    public void Add(byte[] later) => Add(Parcel.Unpack<T>(later));

    public void Add(ITally later) => Add(((Tally<T>)later).Seen);

    protected static void AddTo(long[] counts, long[] later)
    {
        for (var k = 0; k < counts.Length; k++)
        {
            counts[k] += later[k];
        }
    }

    protected abstract void Add(T later);
}

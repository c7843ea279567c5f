namespace CnmGrid.Tables.Streams;

/// <summary>A read-only stream with a position of its own, over bytes that can be read from any place.</summary>
internal abstract class SeekableReader : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        var read = ReadAt(Position, buffer.AsSpan(offset, count));
        Position += read;
        return read;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.End => Length,
                _ => Position,
            };

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <returns>How many bytes it read, which is 0 only at the end.</returns>
    protected abstract int ReadAt(long position, Span<byte> buffer);
}

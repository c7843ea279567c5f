using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Zeroed doubles that start on a cache line and never move. The pointer is valid while the buffer is reachable.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private readonly double[] _values;
    private readonly int _offset;

    public AlignedBuffer(int length)
    {
        _values = GC.AllocateArray<double>(length + 8, pinned: true);
        var address = Marshal.UnsafeAddrOfPinnedArrayElement(_values, 0);
        _offset = (int)(-address & 63) / sizeof(double);
        Pointer = (double*)address + _offset;
        Length = length;
    }

    public double* Pointer { get; }

    public int Length { get; }

    public Span<double> Span => _values.AsSpan(_offset, Length);
}

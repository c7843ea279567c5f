using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Numerics;

[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes512(Vector512<double> v) : ILanes<Lanes512>
{
    private readonly Vector512<double> _v = v;

    public static int Count => 8;

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Splat(double value) => new(Vector512.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Jit.Inline)]
    public static void Store(double* target, Lanes512 value) => value._v.Store(target);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a._v + b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a._v - b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a._v * b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a._v / b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.FusedMultiplyAdd(a._v, b._v, c._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a._v, b._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 AddToExponent(Lanes512 value, Lanes512 bits) =>
        new((value._v.AsInt64() + (bits._v.AsInt64() << 52)).AsDouble());

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Split(Lanes512 value, out Lanes512 exponent)
    {
        var shift = (value._v.AsInt64() - Vector512.Create(PortableMath.RootHalfBits)) >>> 52;
        exponent = new(Vector512.ConvertToDouble(shift));
        return new((value._v.AsInt64() - (shift << 52)).AsDouble());
    }
}

[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> v) : ILanes<Lanes256>
{
    private readonly Vector256<double> _v = v;

    public static int Count => 4;

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Splat(double value) => new(Vector256.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Jit.Inline)]
    public static void Store(double* target, Lanes256 value) => value._v.Store(target);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._v + b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a._v - b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._v * b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._v / b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.FusedMultiplyAdd(a._v, b._v, c._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a._v, b._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 AddToExponent(Lanes256 value, Lanes256 bits) =>
        new((value._v.AsInt64() + (bits._v.AsInt64() << 52)).AsDouble());

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Split(Lanes256 value, out Lanes256 exponent)
    {
        var shift = (value._v.AsInt64() - Vector256.Create(PortableMath.RootHalfBits)) >>> 52;
        exponent = new(Vector256.ConvertToDouble(shift));
        return new((value._v.AsInt64() - (shift << 52)).AsDouble());
    }
}

[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> v) : ILanes<Lanes128>
{
    private readonly Vector128<double> _v = v;

    public static int Count => 2;

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Splat(double value) => new(Vector128.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Jit.Inline)]
    public static void Store(double* target, Lanes128 value) => value._v.Store(target);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._v + b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a._v - b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._v * b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._v / b._v);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.FusedMultiplyAdd(a._v, b._v, c._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a._v, b._v));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 AddToExponent(Lanes128 value, Lanes128 bits) =>
        new((value._v.AsInt64() + (bits._v.AsInt64() << 52)).AsDouble());

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Split(Lanes128 value, out Lanes128 exponent)
    {
        var shift = (value._v.AsInt64() - Vector128.Create(PortableMath.RootHalfBits)) >>> 52;
        exponent = new(Vector128.ConvertToDouble(shift));
        return new((value._v.AsInt64() - (shift << 52)).AsDouble());
    }
}

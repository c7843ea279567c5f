namespace CnmGrid.Mixtures.Numerics;

/// <summary>One hardware vector of doubles. Every row kernel is written once against this.</summary>
/// <remarks>
/// Each operation is exactly rounded and acts on its own lane, and sums over rows always run in
/// eight lanes, so all widths give the same bits.
/// </remarks>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T Splat(double value);

    static abstract T Load(double* source);

    static abstract void Store(double* target, T value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>a × b + c, rounded once.</summary>
    static abstract T Fma(T a, T b, T c);

    static abstract T Max(T a, T b);

    /// <summary>
    /// Adds the integer in the low bits of <paramref name="bits"/> to the exponent of <paramref name="value"/>.
    /// </summary>
    static abstract T AddToExponent(T value, T bits);

    /// <summary>
    /// Splits a value of at least 1 into a mantissa in [√½, √2), which it returns, and a whole exponent.
    /// </summary>
    static abstract T Split(T value, out T exponent);
}

namespace CnmGrid.Mixtures.Numerics;

internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// A method of its own, with all the registers. It does not ask for aggressive optimisation, which would keep it out
    /// of the precompiled image.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.NoInlining;
}

/// <summary>A block size that the compiler knows, so that one kernel body unrolls for each.</summary>
internal interface ISize
{
    static abstract int Value { get; }
}

internal readonly struct One : ISize
{
    public static int Value => 1;
}

internal readonly struct Two : ISize
{
    public static int Value => 2;
}

internal readonly struct Three : ISize
{
    public static int Value => 3;
}

internal readonly struct Four : ISize
{
    public static int Value => 4;
}

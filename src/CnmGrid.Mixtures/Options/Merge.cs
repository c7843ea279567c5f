using System.Globalization;

namespace CnmGrid.Mixtures;

/// <summary>Whether components are joined into clusters, and how far.</summary>
public readonly record struct Merge
{
    private Merge(bool isOn, int? clusters)
    {
        IsOn = isOn;
        Clusters = clusters;
    }

    /// <summary>Each component is a cluster.</summary>
    public static Merge None => default;

    /// <summary>Components are joined until the rows show a valley between every two clusters.</summary>
    public static Merge Auto => new(isOn: true, clusters: null);

    internal bool IsOn { get; }

    internal int? Clusters { get; }

    /// <summary>Components are joined until this many clusters are left.</summary>
    /// <exception cref="InputException">It is not from 1 to 100.</exception>
    public static Merge To(int clusters) =>
        clusters is >= 1 and <= Limits.Clusters ? new(isOn: true, clusters) : throw Fault($"{clusters}");

    /// <summary>"none", "auto", or the number of clusters.</summary>
    public override string ToString() => Clusters?.ToString(CultureInfo.InvariantCulture) ?? (IsOn ? "auto" : "none");

    internal static Merge Parse(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "none" => None,
            "auto" => Auto,
            _ => int.TryParse(text, CultureInfo.InvariantCulture, out var clusters) ? To(clusters) : throw Fault(text),
        };

    private static InputException Fault(string text) =>
        new($"--merge takes none, auto, or a number of clusters from 1 to {Limits.Clusters}; not '{text}'.");
}

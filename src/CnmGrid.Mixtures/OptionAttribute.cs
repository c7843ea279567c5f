namespace CnmGrid.Mixtures;

/// <summary>What an option can change, and so which caches are keyed by it.</summary>
[Flags]
internal enum Affects
{
    /// <summary>Which work is asked for, or what is made of its results.</summary>
    Search = 0,

    /// <summary>The table that is held in memory.</summary>
    Table = 1,

    /// <summary>The result of a work item. Work items see no other option.</summary>
    Fit = 2,
}

/// <summary>
/// Declares a property as an option. Its initial value is the default, and all else follows from this.
/// </summary>
/// <param name="place">
/// Its place among all the options, in JSON and in stored keys. A new option takes the next number.
/// </param>
/// <param name="name">Its name in JSON. Its flag is the same with hyphens.</param>
/// <param name="help">For the command and the API. The default is added to it.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute(int place, string name, Affects affects, string help) : Attribute
{
    public int Place => place;

    public string Name => name;

    public Affects Affects => affects;

    public string Help => help;

    /// <summary>What the help calls its value, where that is not plain from its type.</summary>
    public string? ValueName { get; set; }

    /// <summary>Values for a shell to complete. Those of an enum need not be listed.</summary>
    public string[] Choices { get; set; } = [];

    /// <summary>Whether its <see cref="Choices"/> are all that it takes.</summary>
    public bool IsClosed { get; set; }

    /// <summary>Whether the help lists it among the first.</summary>
    public bool IsCommon { get; set; }

    /// <summary>Whether users give the opposite of the property.</summary>
    public bool IsNegated { get; set; }

    /// <summary>Whether it has a command of its own in place of a flag.</summary>
    public bool HasNoFlag { get; set; }

    /// <summary>
    /// Whether results and keys hold it even at its default, as those of the first release do. Leave this off for a new
    /// option, so that searches which do not use it keep their bytes and their stored fits.
    /// </summary>
    public bool IsAlwaysStored { get; set; }
}

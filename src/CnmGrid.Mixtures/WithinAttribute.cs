namespace CnmGrid.Mixtures;

/// <summary>The range of a numeric option, or of each entry of a list. The default is always allowed.</summary>
/// <param name="fault">Tells the user what to give.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class WithinAttribute(double least, double most, string fault) : Attribute
{
    public double Least => least;

    public double Most => most;

    public string Fault => fault;

    public bool ExcludesLeast { get; set; }

    public bool ExcludesMost { get; set; }

    public bool Holds(double value) =>
        (ExcludesLeast ? value > least : value >= least) && (ExcludesMost ? value < most : value <= most);
}

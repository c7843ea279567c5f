using System.Reflection;

namespace CnmGrid.Mixtures.Families;

/// <summary>
/// Registers a family, by naming its <see cref="FamilyRules"/> on its member of <see cref="Family"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class RulesAttribute(Type rules) : Attribute
{
    public Type Rules => rules;

    public static FamilyRules Create(Family family)
    {
        var registration = typeof(Family).GetField(family.ToString())!.GetCustomAttribute<RulesAttribute>()!;
        return (FamilyRules)Activator.CreateInstance(registration.Rules)!;
    }
}

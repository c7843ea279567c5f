using System.Collections;
using System.Reflection;
using System.Text.Json;

namespace CnmGrid.Mixtures.Options;

/// <summary>One option, as its <see cref="OptionAttribute"/> and its property declare it.</summary>
/// <remarks>
/// Outside its record an option has a plain value, as JSON would hold it: choices are names, and a negated option is
/// negated.
/// </remarks>
internal sealed class OptionDeclaration
{
    private readonly PropertyInfo _property;
    private readonly object? _default;

    /// <summary>The enum of a choice, or of a list of choices.</summary>
    private readonly Type? _choiceType;

    /// <summary>
    /// Set for a type of the project's own that is given as text. It has a static Parse, and a ToString to match.
    /// </summary>
    private readonly MethodInfo? _parse;

    public OptionDeclaration(PropertyInfo property, OptionAttribute declared, object defaults)
    {
        _property = property;
        _default = property.GetValue(defaults);
        Declared = declared;
        Range = property.GetCustomAttribute<WithinAttribute>();

        var type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        var entryType = type.IsGenericType ? type.GenericTypeArguments[0] : type;
        _choiceType = entryType.IsEnum ? entryType : null;
        _parse =
            type.Assembly == typeof(Limits).Assembly
                ? type.GetMethod("Parse", BindingFlags.Static | BindingFlags.NonPublic)
                : null;
        PlainType = _parse is null ? type : typeof(string);
        if (_choiceType is not null)
        {
            PlainType = type.IsEnum ? typeof(string) : typeof(IReadOnlyList<string>);
        }

        Default = ToPlain(_default);
    }

    public OptionAttribute Declared { get; }

    public WithinAttribute? Range { get; }

    public string Name => Declared.Name;

    public string Flag => "--" + JsonNamingPolicy.KebabCaseLower.ConvertName(Name);

    /// <summary>bool, int, long, double, string, or a read-only list of ints or strings.</summary>
    public Type PlainType { get; }

    /// <summary>The plain value of the default.</summary>
    public object? Default { get; }

    /// <summary>Whether its text may be a number, which JSON may then give without quotes.</summary>
    public bool IsParsed => _parse is not null;

    /// <summary>Whether its <see cref="Choices"/> are all that it takes.</summary>
    public bool IsOneOfNames => _choiceType is not null || Declared.IsClosed;

    public IEnumerable<string> Choices => _choiceType is null ? Declared.Choices : Names.All(_choiceType);

    public static bool AreSame(object? plain, object? other) =>
        plain is IEnumerable list and not (string or OpenRange) && other is IEnumerable otherList and not OpenRange
            ? list.Cast<object>().SequenceEqual(otherList.Cast<object>())
            : Equals(plain, other);

    /// <summary>Its plain value in a record of options.</summary>
    public object? Get(object options) => ToPlain(_property.GetValue(options));

    /// <summary>The same, or null where results and requests leave it out.</summary>
    public object? GetStored(object options)
    {
        var plain = Get(options);
        return Declared.IsAlwaysStored || !AreSame(plain, Default) ? plain : null;
    }

    /// <summary>Changes a record that nothing else has seen yet.</summary>
    /// <exception cref="InputException">A choice is misspelt.</exception>
    public void Set(object options, object plain) =>
        _property.SetValue(
            options,
            FromPlain(plain),
            BindingFlags.DoNotWrapExceptions,
            binder: null,
            index: null,
            culture: null
        );

    public void Copy(object from, object to) => _property.SetValue(to, _property.GetValue(from));

    /// <exception cref="InputException">Its value in the record is out of range.</exception>
    public void Check(object options)
    {
        var value = _property.GetValue(options);
        if (value is null || Equals(value, _default))
        {
            return;
        }

        var entries = value is IEnumerable list and not string ? list.Cast<object>().ToList() : [value];
        if (
            _choiceType is not null
            && !(entries.Count > 0 && entries.TrueForAll(entry => Enum.IsDefined(_choiceType, entry)))
        )
        {
            var noun = _choiceType.Name.ToLowerInvariant();
            throw new InputException(value is Enum ? $"There is no such {noun}." : $"Name at least one {noun}.");
        }

        if (
            Range is not null
            && !(entries.Count > 0 && entries.TrueForAll(entry => Range.Holds(Convert.ToDouble(entry))))
        )
        {
            throw new InputException(Range.Fault);
        }
    }

    /// <summary>Adds its value to the key of stored work.</summary>
    public void WriteKey(BinaryWriter key, object options)
    {
        if (!Declared.IsAlwaysStored)
        {
            if (GetStored(options) is { } plain)
            {
                key.Write($"{Name}={OptionText.Show(plain)}");
            }

            return;
        }

        // The first release wrote the bare values. Only its doubles can be null.
        switch (_property.GetValue(options))
        {
            case bool flag:
                key.Write(flag);
                break;
            case int count:
                key.Write(count);
                break;
            case long number:
                key.Write(number);
                break;
            case var real:
                key.Write((double?)real ?? 0);
                break;
        }
    }

    private object? ToPlain(object? value) =>
        value switch
        {
            bool flag => flag != Declared.IsNegated,
            Enum choice => Names.Of(choice),
            not null when _parse is not null => value.ToString(),
            IEnumerable choices when _choiceType is not null => choices.Cast<Enum>().Select(Names.Of).ToArray(),
            _ => value,
        };

    private object FromPlain(object plain) =>
        plain switch
        {
            bool flag => flag != Declared.IsNegated,
            IReadOnlyList<string> names when names.Any(name => name is null) => throw new InputException(
                "Lists of columns, families and structures hold names, and no nulls."
            ),
            string text when _parse is not null => _parse.Invoke(
                null,
                BindingFlags.DoNotWrapExceptions,
                binder: null,
                [text],
                culture: null
            )!,
            string name when _choiceType is not null => Names.Parse(_choiceType, name),
            IReadOnlyList<string> names when _choiceType is not null => ParseChoices(names, _choiceType),
            _ => plain,
        };

    /// <summary>Each entry is a name, several joined by commas, or "all".</summary>
    private static Array ParseChoices(IReadOnlyList<string> entries, Type type)
    {
        // The structures for a single column are not among "all", which would then fit no other table.
        var all = type == typeof(Structure) ? Structures.Multivariate.Cast<Enum>() : Enum.GetValues(type).Cast<Enum>();
        var names = entries.SelectMany(entry =>
            entry.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        );
        var choices = names
            .SelectMany(name =>
                name.Equals("all", StringComparison.OrdinalIgnoreCase) ? all : [Names.Parse(type, name)]
            )
            .ToArray();
        var typed = Array.CreateInstance(type, choices.Length);
        Array.Copy(choices, typed, choices.Length);
        return typed;
    }
}

/// <summary>The options that a record declares.</summary>
internal static class OptionsOf<T>
    where T : class, new()
{
    /// <summary>In the order of their places.</summary>
    public static IReadOnlyList<OptionDeclaration> All { get; } = Find();

    /// <exception cref="InputException">One is out of range.</exception>
    public static void Check(T options)
    {
        foreach (var option in All)
        {
            option.Check(options);
        }
    }

    private static OptionDeclaration[] Find()
    {
        var defaults = new T();
        var found = new List<OptionDeclaration>();
        foreach (
            var property in typeof(T).GetProperties(
                BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
            )
        )
        {
            if (property.GetCustomAttribute<OptionAttribute>() is { } declared)
            {
                found.Add(new OptionDeclaration(property, declared, defaults));
            }
        }

        found.Sort((a, b) => a.Declared.Place - b.Declared.Place);
        return [.. found];
    }
}

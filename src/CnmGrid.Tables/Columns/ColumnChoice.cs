namespace CnmGrid.Tables.Columns;

/// <summary>What the options and the file say of a table's columns, before any is looked at.</summary>
internal sealed class ColumnChoice
{
    private readonly Dictionary<int, GivenType> _declared = [];

    /// <exception cref="InputException">
    /// An option names a column that the table lacks, or that has another part.
    /// </exception>
    public ColumnChoice(Table table, InputOptions options)
    {
        Wanted = WantedBy(table, options);
        AreNamed = options.Columns.Count > 0;
        foreach (var (name, type) in GivenType.Parse(options.Types, "--types"))
        {
            Told[ColumnNames.Find(table.Names, name, "--types")] = type;
        }

        var declared = table.DeclaredTypes.Concat(GivenType.Parse(options.DeclaredTypes, "--declared-types"));
        foreach (var (name, type) in options.GuessesKinds ? declared : [])
        {
            ColumnNames.Matches(table.Names, name).ForEach(j => _declared[j] = type);
        }
    }

    /// <summary>The columns that the options let be modelled.</summary>
    public List<int> Wanted { get; }

    /// <summary>Whether the user named the columns, so that none is left out.</summary>
    public bool AreNamed { get; }

    /// <summary>The types of --types.</summary>
    public Dictionary<int, GivenType> Told { get; } = [];

    /// <summary>What the user says that a column is, or else the file or the data frame.</summary>
    public GivenType? TypeOf(int column) => Told.GetValueOrDefault(column) ?? _declared.GetValueOrDefault(column);

    /// <summary>Whether a column is modelled, whatever the rules would make of it.</summary>
    public bool Insists(int column) => AreNamed || Told.ContainsKey(column);

    private static List<int> WantedBy(Table table, InputOptions options)
    {
        var labels = new[]
        {
            (options.Truth, "--truth"),
            (options.StartFrom, "--start-from"),
            (options.Labels, "--labels"),
            (options.KnownOutliers, "--known-outliers"),
            (options.Weights, "--weights"),
            (options.Id, "--id"),
            (options.By, "--by"),
        }
            .Where(label => label.Item1 is not null)
            .Select(label => ColumnNames.Find(table.Names, label.Item1!, label.Item2))
            .ToList();
        var named = options.Columns.Count > 0 ? ColumnNames.FindAll(table.Names, options.Columns, "--columns") : null;
        if (named?.Intersect(labels).ToList() is [var both, ..])
        {
            throw new InputException(
                $"Column {Wording.Quote(table.Names[both])} holds labels, names or weights, so it cannot "
                    + "be modelled too. "
                    + "Take it out of --columns."
            );
        }

        return
        [
            .. (named ?? Enumerable.Range(0, table.Names.Count))
                .Except(labels)
                .Except(ColumnNames.FindAll(table.Names, options.Exclude, "--exclude")),
        ];
    }
}

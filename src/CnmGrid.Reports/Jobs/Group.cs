namespace CnmGrid.Reports.Jobs;

/// <summary>The rows of a table that have one value in the column of --by.</summary>
/// <param name="Rows">Their indices in the table's data.</param>
/// <param name="RowsInFile">With those that were left out for missing values.</param>
internal sealed record Group(string Name, int[] Rows, int RowsInFile)
{
    private const int LeastRows = 3;

    /// <summary>In order of appearance.</summary>
    public static List<Group> All(LoadedTable input)
    {
        var labels = input.Groups!;
        var rows = Enumerable.Range(0, input.Data.Rows).ToLookup(i => labels.Codes[input.UsedRows[i]]);
        var inFile = labels.Codes.CountBy(code => code).ToDictionary();
        return [.. labels.Classes.Select((name, code) => new Group(name, [.. rows[code]], inFile[code]))];
    }

    /// <summary>A hash of all that its answer depends on, beside the options.</summary>
    public UInt128 Content(DataSet whole)
    {
        var hash = new System.IO.Hashing.XxHash128();
        foreach (var values in Columns(whole).Append(Array.ConvertAll(Rows, whole.WeightOf)))
        {
            hash.Append(System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan()));
        }

        return hash.GetCurrentHashAsUInt128();
    }

    /// <summary>Its rows as a table of their own, without the columns that would be left out of such a table.</summary>
    /// <param name="areColumnsNamed">Whether the user chose the columns, so that one with two values stays.</param>
    /// <exception cref="InputException">Too little is left.</exception>
    public DataSet Data(DataSet whole, bool areColumnsNamed)
    {
        var (kept, rows) = Usable(whole, areColumnsNamed);
        if (rows.Length < LeastRows)
        {
            throw new InputException(
                Rows.Length < LeastRows
                    ? $"It has {Wording.Count(Rows.Length, "usable row")}, and clustering needs at least {LeastRows}."
                    : "None of its columns varies enough to be modelled."
            );
        }

        var data = new DataSet(
            [.. kept.Select(column => Array.ConvertAll(rows, i => column.Second[i]))],
            kept.ConvertAll(column => column.First),
            partition: null,
            incomplete: true
        );
        data = whole.HasOwnIds ? data.WithOwnIds() : data;
        return whole.Weights is { } weights ? data.WithWeights(Array.ConvertAll(rows, i => weights[Rows[i]])) : data;
    }

    /// <summary>The indices in the table's data of the rows of <see cref="Data"/>.</summary>
    public IEnumerable<int> Searched(DataSet whole, bool areColumnsNamed) =>
        Usable(whole, areColumnsNamed).Rows.Select(i => Rows[i]);

    private (List<(ColumnType First, double[] Second)> Columns, int[] Rows) Usable(DataSet whole, bool areColumnsNamed)
    {
        var leastValues = areColumnsNamed ? 2 : 3;
        var kept = whole
            .Types.Zip(Columns(whole))
            .Where(column =>
                ColumnRoles.Distinct(column.Second, leastValues)
                >= (column.First.Kind == ColumnKind.Number ? leastValues : 2)
            )
            .ToList();
        int[] rows =
        [
            .. Enumerable.Range(0, Rows.Length).Where(i => kept.Exists(column => !double.IsNaN(column.Second[i]))),
        ];
        return (kept, rows);
    }

    private IEnumerable<double[]> Columns(DataSet whole) =>
        whole.Types.Select((_, j) => Array.ConvertAll(Rows, i => whole.Column(j)[i]));
}

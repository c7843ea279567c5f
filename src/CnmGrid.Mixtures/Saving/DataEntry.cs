namespace CnmGrid.Mixtures.Saving;

/// <summary>The "data" of result.json.</summary>
/// <param name="Columns">The numeric columns, in the order of a component's mean.</param>
/// <param name="Categories">The other modelled columns: the categories, and then the angles.</param>
/// <param name="Types">Of each modelled column that is not a plain measurement.</param>
/// <param name="SampleRows">Of a long table: the rows that were searched.</param>
internal sealed record DataEntry(
    int Rows,
    IReadOnlyList<string> Columns,
    int RowsLeftOut,
    int? IncompleteRows = null,
    double? TotalWeight = null,
    IReadOnlyList<MissingCode>? MissingCodes = null,
    IReadOnlyList<string>? Categories = null,
    IReadOnlyList<ColumnType>? Types = null,
    IReadOnlyList<MissingWord>? MissingWords = null,
    int? SampleRows = null,
    IReadOnlyList<ColumnUnit>? Units = null,
    IReadOnlyList<ColumnConstant>? Constants = null,
    IReadOnlyList<ColumnLabel>? Labels = null
)
{
    /// <summary>Every modelled column, in the order of a row.</summary>
    internal IReadOnlyList<ColumnType> Modelled =>
        field ??= [
            .. Columns
                .Concat(Categories ?? [])
                .Select(name =>
                    Types?.FirstOrDefault(type => type.Name == name) ?? new ColumnType(name, ColumnKind.Number)
                ),
        ];

    /// <summary>The lowest format that can hold it.</summary>
    internal int LeastVersion =>
        Types is null && MissingWords is null && SampleRows is null && Units is null && Constants is null ? 1 : 3;

    /// <summary>A column's name for a reader, with its label if it has one.</summary>
    internal string Shown(string column) =>
        Labels?.FirstOrDefault(each => each.Column == column) is { } found ? $"{found.Label} ({column})" : column;

    public static DataEntry Of(DataSet data) =>
        new(
            data.SampleOf?.Rows ?? data.Rows,
            data.Columns,
            RowsLeftOut: 0,
            data.IncompleteRows > 0 ? data.IncompleteRows : null,
            data.Weights?.Sum()
        )
        {
            Categories =
                data.Types.Count > data.Columns.Count
                    ? [.. data.Types.Skip(data.Columns.Count).Select(type => type.Name)]
                    : null,
            SampleRows = data.SampleOf is null ? null : data.Rows,
            Types = data.IsAllMeasured ? null : [.. data.Types.Where(type => type.Kind != ColumnKind.Number)],
        };

    /// <summary>Whether one that was read from a file describes a mixture's columns.</summary>
    public bool Suits(Mixture mixture)
    {
        var first = mixture.Components[0];
        var others = Modelled.Skip(Columns.Count).ToList();
        return mixture.Columns == Columns.Count
            && mixture.Width == Modelled.Count
            && Modelled.Take(Columns.Count).All(type => type.IsNumeric)
            && others
                .Select(type =>
                    type.Kind == ColumnKind.Category ? type.Levels?.Count
                    : type.Period is null ? null
                    : 0
                )
                .SequenceEqual([
                    .. first.Shares?.Select(shares => shares.Count) ?? [],
                    .. first.Angles?.Select(_ => 0) ?? [],
                ]);
    }
}

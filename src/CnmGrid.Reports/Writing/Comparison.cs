using CnmGrid.Tables;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Writing;

/// <summary>
/// Published figures to set beside a study's own. The file has the first seven columns of tables.csv.
/// </summary>
internal sealed class Comparison
{
    public const string FileName = "comparison.csv";

    /// <summary>
    /// The published figures are taken to come from this many replications, and to be rounded to three decimals.
    /// </summary>
    private const int PublishedReplications = 1000;
    private const double Rounding = 0.0005;

    private readonly Dictionary<string, double> _published = [];

    public Comparison(InputFile file) =>
        Table
            .Open(
                file,
                new ReadOptions(),
                table =>
                {
                    var columns = Array.ConvertAll(StudyFiles.FigureColumns, name =>
                        ColumnNames.Find(table.Names, name, "A table of published figures")
                    );
                    foreach (var row in table.Rows())
                    {
                        _published[string.Join('\n', columns[..^1].Select(j => row[j].Text))] = NumberText.Parse(
                            row[columns[^1]],
                            Readings.Point
                        )
                            is var value
                                and not double.NaN
                            ? value
                            : throw new InputException(
                                $"Line {row.Line} of the published figures has no number for its value."
                            );
                    }

                    return 0;
                },
                CancellationToken.None
            )
            .Table.Dispose();

    public double? Published(StudyFigure f) =>
        _published.TryGetValue(
            $"{f.Scenario}\n{f.Overlap}\n{f.Rows}\n{f.Family}\n{f.Measure}\n{f.Statistic}",
            out var value
        )
            ? value
            : null;

    /// <summary>
    /// Whether the two are over three standard errors of their difference apart. Theirs is taken to spread as ours
    /// does.
    /// </summary>
    public bool Differs(StudyFigure f) =>
        Math.Abs(f.Value - Published(f) ?? 0)
        > Rounding + (3 * f.Error * Math.Sqrt(1 + ((double)f.Replications / PublishedReplications)));

    public void Write(StudyDocument study, Stream output) =>
        StudyFiles.WriteTable(output, study.Figures.Where(f => Published(f) is not null), ["published", "differs"], f =>
            [$"{Published(f)}", Differs(f) ? "true" : "false"]
        );
}

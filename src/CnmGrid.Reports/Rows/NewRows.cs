using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>Scores a table with a saved result, and writes no line of a table that it refuses.</summary>
/// <remarks>
/// How to read a column, and how to number a shard's rows, is known only once all the rows have been seen. But the
/// table's two ends mostly tell. So the rows are scored on that guess as they are surveyed, in one parse. If it proves
/// wrong, they are scored again.
/// </remarks>
internal sealed class NewRows(
    Table table,
    IStoredResult result,
    Baseline? baseline,
    SearchRequest request,
    IPassRunner passes
)
{
    private readonly Column[] _matched = TableSchema.Match(table.Names, result.Data.Modelled);

    private bool Joins => request.Output.RowsFormat.Joins;

    /// <summary>Gives the reading of all the rows, with the pass whose lines were kept.</summary>
    public Settled Score()
    {
        table.Cells.Add(result.Data.MissingCodes, result.Data.MissingWords, result.Data.Units);
        var shards = passes.Cut(table);
        Settled? exact = null;
        if (Guess(shards) is var (guess, rows))
        {
            bool IsRight()
            {
                exact = Settle(guess.Survey!);
                return guess.WritesAs(exact.Pass) && exact.Survey.Rows.SequenceEqual(rows);
            }

            if (passes.Try(guess, Shard.Numbered(shards, rows), IsRight))
            {
                return exact! with { Pass = guess };
            }
        }

        if (exact is null)
        {
            var survey = new SurveyPass(table);
            passes.Run(survey, shards);
            exact = Settle(survey);
        }

        passes.Run(exact.Pass, Joins ? Shard.Numbered(shards, exact.Survey.Rows) : [Shard.Whole]);
        return exact;
    }

    /// <summary>A pass that suits the first and the last shard, and how many rows each shard should have.</summary>
    private (PredictPass Pass, long[] Rows)? Guess(IReadOnlyList<Shard> shards)
    {
        if (!Joins || shards.Count <= 2)
        {
            return null;
        }

        try
        {
            var ends = new SurveyPass(table);
            _ = ends.Read(shards[0], () => Stream.Null).Sum();
            var hasRowOnEachLine = ends.Rows[0] == shards[0].EndLine - table.Rows().FirstOrDefault().Line;
            if (!hasRowOnEachLine)
            {
                return null;
            }

            _ = ends.Read(shards[^1], () => Stream.Null).Sum();
            var between = shards.Skip(1).SkipLast(1).Select(shard => shard.EndLine - shard.Start.Line);
            long[] rows = [ends.Rows[0], .. between, ends.Rows[1]];
            Limits.CheckTable(rows.Sum());
            var pass = new PredictPass(table, SchemaOf(ends), result, baseline, request, (int)rows.Sum())
            {
                Survey = new SurveyPass(table),
            };
            return (pass, rows);
        }
        catch (InputException)
        {
            // The rows between may clear it up, or have an earlier fault.
            return null;
        }
    }

    private TableSchema SchemaOf(SurveyPass survey) =>
        TableSchema.Of(survey.ToSurvey(), _matched, sparesWords: result.Options.ToOptions().Tidy);

    private Settled Settle(SurveyPass survey)
    {
        var schema = SchemaOf(survey);
        return new Settled(
            survey,
            schema,
            new PredictPass(table, schema, result, baseline, request, survey.ToSurvey().Rows)
        );
    }

    /// <summary>A survey of all the rows, with the schema and the pass that follow from it.</summary>
    internal sealed record Settled(SurveyPass Survey, TableSchema Schema, PredictPass Pass);
}

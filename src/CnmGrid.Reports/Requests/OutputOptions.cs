using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Requests;

internal enum RowsFormat
{
    Csv,
    Parquet,
}

/// <summary>How the rows' answers are written.</summary>
internal sealed record OutputOptions
{
    [Option(59, "rowsFormat", Affects.Search, "For the rows' answers: {choices}.", ValueName = "format")]
    public RowsFormat RowsFormat { get; init; }
}

internal static class RowsFormats
{
    extension(RowsFormat format)
    {
        /// <summary>Whether the bytes of its shards, end to end, are a file.</summary>
        public bool Joins => format == RowsFormat.Csv;

        public string FileName => $"rows.{Names.Of(format)}";

        public string ContentType =>
            format == RowsFormat.Csv ? "text/csv; charset=utf-8" : "application/vnd.apache.parquet";
    }
}

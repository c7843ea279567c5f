using System.Text;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables.Loading;
using CnmGrid.Tables.Streams;
using CnmGrid.Tests.Statistics;

namespace CnmGrid.Tests.Reading;

internal static class TestFiles
{
    public static InputFile File(byte[] bytes) => new("test.csv", () => new MemoryStream(bytes));

    public static LoadedTable Read(byte[] bytes, SearchRequest request = null) =>
        TableInput.Read(File(bytes), request ?? new SearchRequest(), admit: null, default).Table;

    public static LoadedTable Read(string text, SearchRequest request = null) =>
        Read(Encoding.UTF8.GetBytes(text), request);

    public static string Refusal(string text, SearchRequest request = null) =>
        Assert.Throws<InputException>(() => Read(text, request)).Message;

    public static double[][] Values(this LoadedTable input) => [.. PlainEcm.Rows(input.Data)];

    public static string Said(this LoadedTable input) => string.Join('\n', Warning.Messages(input.Warnings));

    public static byte[] Gzip(params IEnumerable<byte[]> parts)
    {
        var packed = new MemoryStream();
        using (var gzip = new System.IO.Compression.GZipStream(packed, System.IO.Compression.CompressionLevel.Fastest))
        {
            parts.ToList().ForEach(part => gzip.Write(part));
        }

        return packed.ToArray();
    }
}

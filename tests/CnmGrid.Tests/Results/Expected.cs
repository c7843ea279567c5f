using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Writing;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tests.Results;

internal static class Expected
{
    public const string HostileName = "<img src=x onerror=alert(1)>\"'&\u001b[31m";

    /// <summary>
    /// faithful, with a column name and labels that would run as markup, as a formula or as terminal codes, and one
    /// gross outlier.
    /// </summary>
    public static string Hostile { get; } =
        string.Join(
            '\n',
            File.ReadLines(Shell.Data("faithful"))
                .Select(
                    (line, i) =>
                    {
                        if (i == 0)
                        {
                            return $"\"{HostileName.Replace("\"", "\"\"")}\",=1+1,cluster";
                        }

                        return i == 3 ? "3333,74,</td><script>alert(2)</script>" : $"{line},@SUM(A{i})";
                    }
                )
        );

    /// <summary>
    /// The three files of a search, made by the library with no Orleans: what every other route must give.
    /// </summary>
    public static async Task<Dictionary<string, byte[]>> FilesAsync(string path, SearchRequest request)
    {
        using var file = InputFile.At(path, default);
        using var input = TableInput.Read(file, request, admit: null, default).Table;
        var streams = new Dictionary<string, MemoryStream>();
        var result = await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data));
        ResultFiles.Write(
            input,
            request,
            result,
            new Destination(file.Name, name => streams[name] = new MemoryStream())
        );
        return streams.ToDictionary(pair => pair.Key, pair => pair.Value.ToArray());
    }

    public static void AssertIn(this Dictionary<string, byte[]> files, string folder) =>
        Assert.All(files, file =>
            Assert.True(
                file.Value.SequenceEqual(File.ReadAllBytes(Path.Combine(folder, file.Key))),
                $"{file.Key} differs."
            )
        );

    public static async Task AssertServedAsync(this Dictionary<string, byte[]> files, Api api, string id)
    {
        Assert.Equal("done", (string)(await api.EndOfAsync(id))["state"]);
        foreach (var (route, file, _, _) in Server.Api.ResultRoutes.Of(new()))
        {
            Assert.True(
                (await api.BytesAsync($"/v1/searches/{id}/{route}")).SequenceEqual(files[file]),
                $"{file} differs."
            );
        }
    }
}

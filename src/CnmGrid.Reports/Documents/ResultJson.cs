using System.Text.Json.Nodes;

namespace CnmGrid.Reports.Documents;

/// <summary>Reads result.json, and writes it and the other JSON files of a search.</summary>
internal static class ResultJson
{
    private const long MostBytes = 1L << 30;

    /// <summary>Reads result.json, given it or its folder.</summary>
    public static IStoredResult Load(string path)
    {
        path = Directory.Exists(path) ? Path.Combine(path, ResultDocument.FileName) : path;
        using var file = InputFile.At(path, CancellationToken.None);
        using var stream = file.Open();
        return stream.Length <= MostBytes ? Read(stream, path) : throw NotAResult(path);
    }

    /// <exception cref="InputException">It is not a result, or comes from a later version.</exception>
    public static IStoredResult Read(Stream stream, string name)
    {
        try
        {
            // Through a text reader, because editors and shells add byte-order marks or save as UTF-16.
            using var json = JsonDocument.Parse(new StreamReader(stream).ReadToEnd());
            var root = json.RootElement;
            var version = root.TryGetProperty("formatVersion", out var given) ? given.GetInt32() : 0;
            if (version > SavedModel.LatestVersion)
            {
                throw new InputException($"'{name}' is in format {version}, from a later CnmGrid. Upgrade to read it.");
            }

            if (root.TryGetProperty("study", out _))
            {
                throw new InputException(
                    $"'{name}' is the result of a study, which holds no model. "
                        + "Run 'cnmgrid study' on its specification to repeat it."
                );
            }

            IStoredResult? result = root.TryGetProperty("groups", out _)
                ? json.Deserialize<GroupsDocument>(DocumentJson.WithRequests)
                : json.Deserialize<ResultDocument>(DocumentJson.WithRequests);
            return version >= 1 && IsWhole(result!) ? result! : throw NotAResult(name);
        }
        catch (Exception failure)
            when (failure is JsonException or InvalidOperationException or FormatException or NullReferenceException)
        {
            throw NotAResult(name);
        }
    }

    /// <summary>The size of the bootstrap in a folder's result, if it has one. No model is built or checked.</summary>
    public static int? ReplicatesIn(string folder)
    {
        var file = new FileInfo(Path.Combine(folder, ResultDocument.FileName));
        try
        {
            return file is { Exists: true, Length: <= MostBytes }
                ? (int?)JsonNode.Parse(File.ReadAllText(file.FullName))?["bootstrap"]?["replicates"]
                : null;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // What cannot be read so is not a result with a bootstrap.
            return null;
        }
    }

    public static void Write(object document, Stream stream, bool indented = true)
    {
        using (
            var writer = new Utf8JsonWriter(
                stream,
                new JsonWriterOptions
                {
                    Indented = indented,
                    NewLine = "\n",
                    Encoder = DocumentJson.Readable,
                }
            )
        )
        {
            JsonSerializer.Serialize(writer, document, document.GetType(), DocumentJson.WithRequests);
        }

        stream.WriteByte((byte)'\n');
    }

    public static byte[] Bytes(object document)
    {
        using var stream = new MemoryStream();
        Write(document, stream, indented: false);
        return stream.ToArray();
    }

    private static bool IsWhole(IStoredResult result) =>
        result.Data.Columns.All(column => column is not null)
        && result
            .Answers()
            .Select(group => group.Answer)
            .All(answer =>
                answer.Data.Suits(answer.ToClustering().Mixture)
                && answer.ClusterSet.Idle.All(j => j >= 0 && j < answer.Data.Modelled.Count)
                && answer.Data.Columns.All(result.Data.Columns.Contains)
            );

    private static InputException NotAResult(string name) =>
        new(
            $"'{name}' is not a CnmGrid result, or is damaged. "
                + $"Give the {ResultDocument.FileName} that analyze or fit wrote."
        );
}

using Amazon.S3.Model;
using CnmGrid.Server.Sources;

namespace CnmGrid.Harness;

/// <summary>An S3-compatible store on loopback: s3rver, with one bucket.</summary>
internal sealed class ObjectStore : IDisposable
{
    public const string Bucket = "lake";

    /// <summary>s3rver's own, for both keys.</summary>
    public const string Key = "S3RVER";

    private readonly Folder _folder = new();
    private readonly Child _process;

    public ObjectStore()
    {
        var port = Shell.FreePort();
        Url = $"http://127.0.0.1:{port}";
        var program = Path.Combine(Shell.Root, "tests/tools/node_modules/s3rver/bin/s3rver.js");
        _process = new Child(
            "node",
            [program, "-d", _folder.Path, "-a", "127.0.0.1", "-p", port, "--silent", "--configure-bucket", Bucket]
        );
    }

    public string Url { get; }

    public async Task PutAsync(string key, string file)
    {
        await Shell.UntilAsync(
            async () => (await new Api(Url, null).SendAsync("GET", "/")).IsSuccessStatusCode,
            "the object store"
        );
        using var client = ObjectReader.ClientOf(Url, region: null, Key, Key);
        await client.PutObjectAsync(
            new PutObjectRequest
            {
                BucketName = Bucket,
                Key = key,
                FilePath = file,
                UseChunkEncoding = false,
            }
        );
    }

    public void Dispose()
    {
        _process.Dispose();
        _folder.Dispose();
    }
}

using CnmGrid.Server.Sources;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Running;

/// <summary>Opens what a command names as its table: a file, an object in a store, or a query.</summary>
internal static class Inputs
{
    private const string DatabaseVariable = "CNMGRID_QUERY_DATABASE";

    public static InputFile Open(string path)
    {
        if (!InputFile.IsRemote(path))
        {
            return InputFile.At(path, Interruption.Token);
        }

        var copy = new ScratchFile();
        try
        {
            CopyAsync(path, copy.Stream).GetAwaiter().GetResult();
            return new InputFile(InputFile.NameOf(path), copy.OpenRead, copy);
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    private static Task CopyAsync(string path, Stream target)
    {
        if (path.StartsWith(InputFile.QueryPrefix, StringComparison.Ordinal))
        {
            var database = Environment.GetEnvironmentVariable(DatabaseVariable) is { Length: > 0 } given
                ? given
                : throw new InputException($"A query needs its database, as a postgres:// URL in {DatabaseVariable}.");
            return QueryReader.CopyAsync(
                database,
                path[InputFile.QueryPrefix.Length..],
                isTrusted: true,
                target,
                _ => { },
                Interruption.Token
            );
        }

        return path[InputFile.ObjectPrefix.Length..].Split('/', 2) is [[_, ..] bucket, [_, ..] key]
            ? ObjectReader.CopyAsync(
                () => ObjectReader.ClientOf(null, null, null, null),
                bucket,
                key,
                target,
                _ => { },
                Interruption.Token
            )
            : throw new InputException("Name an object as s3://bucket/path.");
    }
}

using System.Net;
using Amazon.Runtime;
using Amazon.S3;

namespace CnmGrid.Server.Sources;

/// <summary>Copies an object from an S3-compatible store.</summary>
internal static class ObjectReader
{
    /// <summary>What is left out comes from the usual variables and files of AWS.</summary>
    public static AmazonS3Client ClientOf(string? endpoint, string? region, string? accessKey, string? secretKey)
    {
        endpoint ??= Environment.GetEnvironmentVariable("AWS_ENDPOINT_URL_S3")
            ?? Environment.GetEnvironmentVariable("AWS_ENDPOINT_URL");
        var settings = new AmazonS3Config { MaxErrorRetry = 2 };
        if (endpoint is not null)
        {
            (settings.ServiceURL, settings.ForcePathStyle) = (endpoint, true);
            settings.AuthenticationRegion = region ?? Environment.GetEnvironmentVariable("AWS_REGION") ?? "us-east-1";
        }
        else if (region is not null)
        {
            settings.RegionEndpoint = Amazon.RegionEndpoint.GetBySystemName(region);
        }

        return accessKey is null ? new AmazonS3Client(settings) : new AmazonS3Client(accessKey, secretKey, settings);
    }

    /// <param name="check">Told the size first, so that it can refuse it.</param>
    /// <exception cref="InputException">There is no such object.</exception>
    /// <exception cref="SourceException">The store cannot be used.</exception>
    public static async Task CopyAsync(
        Func<AmazonS3Client> open,
        string bucket,
        string key,
        Stream target,
        Action<long> check,
        CancellationToken cancellation
    )
    {
        try
        {
            using var client = open();
            using var found = await client.GetObjectAsync(bucket, key, cancellation);
            check(found.ContentLength);
            await found.ResponseStream.CopyToAsync(target, cancellation);
        }
        catch (AmazonS3Exception failure) when (failure.StatusCode == HttpStatusCode.NotFound)
        {
            throw new InputException("The store has no object at that path. Check its name.");
        }
        catch (Exception failure)
            when (failure
                    is AmazonServiceException
                        or AmazonClientException
                        or HttpRequestException
                        or HttpIOException
                        or TimeoutException
            )
        {
            throw new SourceException(failure);
        }
    }
}

/// <summary>
/// A store or a database cannot be reached, or refuses the credentials. The message may name its host.
/// </summary>
internal sealed class SourceException(Exception cause)
    : IOException($"The source cannot be read: {cause.Message.Split('\n')[0]}", cause);

using CnmGrid.Reports.Reruns;

namespace CnmGrid.Reports.Writing;

/// <summary>Where a search's files go, and what they refer to.</summary>
/// <param name="Create">Gives the stream for a file by its name. The caller closes it.</param>
/// <param name="Earlier">For a rerun, the result to compare with.</param>
/// <param name="HasOverview">Whether to write what the web console shows, too.</param>
/// <param name="Passes">Where the shards of a long table are scored, if not here. It then holds their rows.</param>
internal sealed record Destination(
    string InputName,
    Func<string, Stream> Create,
    Earlier? Earlier = null,
    bool HasOverview = false,
    IPassRunner? Passes = null
);

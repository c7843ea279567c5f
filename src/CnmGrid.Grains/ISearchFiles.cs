namespace CnmGrid.Grains;

/// <summary>How grains reach a search's data, and where its results go. The host supplies it, so grains know no file format.</summary>
internal interface ISearchFiles
{
    /// <summary>Equal for two searches of one tenant that read the same table in the same way.</summary>
    string DataKey(NewSearch search);

    /// <exception cref="InputException">The file cannot be read as the search asks.</exception>
    Task<ISearchData> LoadAsync(string tenant, NewSearch search, CancellationToken cancellation);
}

/// <summary>A table that has been read.</summary>
internal interface ISearchData : IDisposable
{
    DataSet Data { get; }

    SearchOptions Options(NewSearch search);

    /// <summary>Writes the result's files, and marks the search as done.</summary>
    Task PublishAsync(StoredSearch search, Mixtures.Searching.Findings findings, CancellationToken cancellation);
}

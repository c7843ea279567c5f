namespace CnmGrid.Reports.Jobs;

/// <summary>The files that a search's silos share while it runs. Each call blocks until it is done.</summary>
internal interface IShelf
{
    /// <summary>No other search's shelf has it.</summary>
    string Name { get; }

    /// <summary>A name always gets the same content, so a second put changes nothing.</summary>
    void Put(string name, Stream content);

    byte[] Take(string name);
}

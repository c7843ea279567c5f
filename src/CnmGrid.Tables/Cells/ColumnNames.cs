namespace CnmGrid.Tables.Cells;

/// <summary>Finds the columns that options name, in any letter case.</summary>
internal static class ColumnNames
{
    /// <param name="source">Where the name came from, for the message.</param>
    public static int Find(IReadOnlyList<string> names, string name, string source)
    {
        var matches = Matches(names, name);
        return matches.Count == 1
            ? matches[0]
            : throw new InputException(
                matches.Count == 0
                    ? $"{source} names {Wording.Quote(name)}, and the file has no such column. "
                        + $"Its columns are {Wording.List(names, 30)}."
                    : $"{source} names {Wording.Quote(name)}, which could be "
                        + $"{Wording.List(matches.Select(j => names[j]))}. Write it in its exact letter case."
            );
    }

    /// <summary>
    /// Each entry is a name, or several joined by commas. A name that itself holds commas is recognised whole.
    /// </summary>
    public static List<int> FindAll(IReadOnlyList<string> names, IEnumerable<string> entries, string source)
    {
        var found = new List<int>();
        foreach (var parts in entries.Select(entry => entry.Split(',')))
        {
            for (int start = 0, length; start < parts.Length; start += length)
            {
                length = Math.Min(parts.Length - start, 5);
                while (length > 1 && Matches(names, string.Join(',', parts, start, length)).Count == 0)
                {
                    length--;
                }

                if (length > 1 || !string.IsNullOrWhiteSpace(parts[start]))
                {
                    found.Add(Find(names, string.Join(',', parts, start, length), source));
                }
            }
        }

        return [.. found.Distinct()];
    }

    public static List<int> Matches(IReadOnlyList<string> names, string name)
    {
        name = name.Trim();
        var loose = Enumerable
            .Range(0, names.Count)
            .Where(j => names[j].Equals(name, StringComparison.OrdinalIgnoreCase))
            .ToList();
        return loose.Exists(j => names[j] == name) ? loose.FindAll(j => names[j] == name) : loose;
    }
}

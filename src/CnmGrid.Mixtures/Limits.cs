namespace CnmGrid.Mixtures;

/// <summary>The sizes beyond which work is refused.</summary>
internal static class Limits
{
    public const int Rows = 20_000_000;
    public const int Columns = 1_000;

    /// <summary>Of a table that is searched on a sample, or only scored.</summary>
    public const int TableRows = 1_000_000_000;

    /// <summary>Of a table from which the columns to model are picked.</summary>
    public const int TableColumns = 50_000;

    /// <summary>Up to this many columns, fits are quick and find the clusters however many of them are idle.</summary>
    public const int NarrowColumns = 16;

    public const long Values = 500_000_000;
    public const int Clusters = 100;

    /// <summary>Of a category or a rating.</summary>
    public const int Levels = 250;

    /// <summary>No component of any structure is sound with fewer.</summary>
    public const int FewestRows = 3;

    /// <summary>The most groups in a search by a column.</summary>
    internal const int Groups = 10_000;
    public const int Fits = 1_000_000;

    /// <summary>Beyond this a t density's constant loses its digits.</summary>
    public const double DegreesOfFreedom = 1e6;

    /// <summary>Products of variances must stay within a double's range.</summary>
    public const double Magnitude = 1e50;

    public static bool IsWeight(double weight) => weight is >= 0 and <= 1e12;

    /// <summary>For a table that is not held in memory whole.</summary>
    public static void CheckTable(long rows, int columns = 1)
    {
        if (rows > TableRows || columns > TableColumns)
        {
            var limit =
                rows > TableRows ? Wording.Count(TableRows, "row") : Wording.Count(TableColumns, "numeric column");
            throw new InputException($"The table has more than the limit of {limit}. Give a part of it.");
        }
    }

    public static void CheckSize(long rows, int columns)
    {
        if (columns > Columns)
        {
            throw new InputException(
                $"There are {Wording.Count(columns, "numeric column")}, and at most {Wording.Count(Columns, "column")} "
                    + "can be modelled. "
                    + "Choose fewer, or let --keep-columns 100 choose. If each column is an observation, "
                    + "give --transpose."
            );
        }

        if (rows > Rows || rows * columns > Values)
        {
            var limit = rows > Rows ? Wording.Count(Rows, "row") : Wording.Count(Values, "value");
            throw new InputException(
                $"The table has more than the limit of {limit}. Give --sample-rows 40000 to search a sample, "
                    + "with no labels, weights or groups."
            );
        }
    }
}

namespace CnmGrid.Mixtures.Data;

/// <summary>Refuses a column that cannot be modelled as its type says.</summary>
internal static class ColumnChecks
{
    /// <param name="incomplete">Whether NaN may stand for a missing value.</param>
    /// <exception cref="InputException">A value does not suit the column, or the column is constant.</exception>
    public static void Check(double[] values, ColumnType type, bool incomplete)
    {
        CheckNumbers(values, type.Name, incomplete);
        var fault = type.Kind switch
        {
            ColumnKind.Count
                when Array.FindIndex(values, value =>
                    !(double.IsNaN(value) || (double.IsInteger(value) && value is >= 0 and < 1e15))
                )
                    is >= 0
                        and var row => $"is a count, and row {row + 1} is not a whole number from 0. Make it a number",
            ColumnKind.Rating when values.Distinct().Where(double.IsFinite).Skip(Limits.Levels).Any() =>
                $"is a rating, and has more than {Limits.Levels} different values. Make it a number",
            ColumnKind.Category when type.Levels!.Count > Limits.Levels =>
                $"has more than {Limits.Levels} levels. Join the rare ones, or leave it out",
            ColumnKind.Angle when type.Period is not (> 0 and < Limits.Magnitude) =>
                "is an angle, and needs a period above 0, such as 360 or 24",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException($"Column {Wording.Quote(type.Name)} {fault}.");
        }
    }

    private static void CheckNumbers(double[] values, string name, bool incomplete)
    {
        double low = double.MaxValue;
        double high = double.MinValue;
        for (var i = 0; i < values.Length; i++)
        {
            if (incomplete && double.IsNaN(values[i]))
            {
                continue;
            }

            if (!(Math.Abs(values[i]) <= Limits.Magnitude))
            {
                throw new InputException(
                    $"Column '{name}' is not a finite number within ±1e50 in row {i + 1}. Correct or remove that row."
                );
            }

            low = values[i] < low ? values[i] : low;
            high = values[i] > high ? values[i] : high;
        }

        if (high - low < 1 / Limits.Magnitude)
        {
            throw new InputException(
                high <= low
                    ? $"Column '{name}' has the same value in every row, so it cannot be modelled. Leave it out."
                    : $"Column '{name}' varies by less than 1e-50. Give it in smaller units."
            );
        }
    }
}

using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Saving;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>The bulk of one model of the grid: its largest components, as plain normals.</summary>
/// <param name="IsTransformed">Whether they are on the winner's transformed scale.</param>
/// <param name="Centre">The median strangeness of the fitted rows.</param>
/// <param name="Scale">How far the lower quartile lies below it. The upper one would grow with the outliers.</param>
internal sealed record ScoreModel(
    bool IsTransformed,
    IReadOnlyList<ComponentEntry> Components,
    double Centre = 0,
    double Scale = 1
);

/// <summary>Scores rows by several models at once, so that no one model's accidents decide.</summary>
internal sealed class Ensemble
{
    private readonly IReadOnlyList<ScoreModel> _models;
    private readonly (Ellipsoid Shape, double Depth)[][] _parts;
    private readonly Mixture _winner;

    public Ensemble(IReadOnlyList<ScoreModel> models, Mixture winner)
    {
        _models = models;
        _winner = winner;
        _parts =
        [
            .. models.Select(model =>
                model.Components.Select(entry => PartOf(entry.ToComponent(), winner.Columns)).ToArray()
            ),
        ];
        if (!models.All(model => model is { Scale: > 0, Components.Count: > 0 }))
        {
            throw new InputException(
                "A model of the outlier score has no components or no scale. The result is damaged."
            );
        }
    }

    /// <summary>
    /// The mean of the models' standard scores. Each is damped by asinh, so that a model with a tight component cannot
    /// outvote the rest.
    /// </summary>
    public double Score(ReadOnlySpan<double> row)
    {
        var total = 0.0;
        foreach (var (m, strangeness) in Strangeness(row).Index())
        {
            var standard = Math.Min((strangeness - _models[m].Centre) / _models[m].Scale, Limits.Magnitude);
            total += Math.CopySign(
                PortableMath.Log(Math.Abs(standard) + Math.Sqrt((standard * standard) + 1)),
                standard
            );
        }

        return total / Math.Max(_models.Count, 1);
    }

    /// <summary>
    /// For each model, minus the log density of its likeliest component in the data's own units, up to a constant.
    /// </summary>
    /// <remarks>The winner fills any gaps, so that all rows are scored on as many columns.</remarks>
    public double[] Strangeness(ReadOnlySpan<double> row)
    {
        var plain = row.Contains(double.NaN) ? _winner.Impute(row) : row;
        Span<double> curved = stackalloc double[row.Length];
        Span<double> scratch = stackalloc double[row.Length];
        var logJacobian = _winner.Transformation.Apply(plain, curved);
        var strangeness = new double[_parts.Length];
        for (var m = 0; m < _parts.Length; m++)
        {
            var isTransformed = _models[m].IsTransformed;
            var least = double.MaxValue;
            foreach (var (shape, depth) in _parts[m])
            {
                least = double.MinNumber(
                    least,
                    depth + (0.5 * shape.SquaredDistance(isTransformed ? curved : plain, scratch))
                );
            }

            strangeness[m] = isTransformed ? least - logJacobian : least;
        }

        return strangeness;
    }

    private static (Ellipsoid Shape, double Depth) PartOf(Component component, int columns)
    {
        var shape = Families.ComponentDensity.Of(component, columns, index: 0).Shape;
        return (shape, shape.LogRootDeterminant - PortableMath.Log(component.Weight));
    }
}

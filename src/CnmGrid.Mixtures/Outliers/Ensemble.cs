namespace CnmGrid.Mixtures.Outliers;

/// <summary>The largest components of one model of the grid, as plain normals.</summary>
/// <param name="IsTransformed">Whether they are on the winner's transformed scale.</param>
/// <param name="Centre">The median surprisal of the fitted rows.</param>
/// <param name="Scale">How far the lower quartile lies below it. The upper one would grow with the outliers.</param>
/// <param name="IsUnscaled">Whether counts and ratings are in their own units, and not on their scales.</param>
internal sealed record ScoreModel(
    bool IsTransformed,
    IReadOnlyList<Component> Components,
    double Centre = 0,
    double Scale = 1,
    bool IsUnscaled = false
);

/// <summary>Scores rows by several models at once, so that no one model's accidents decide.</summary>
internal sealed class Ensemble
{
    private readonly IReadOnlyList<ScoreModel> _models;
    private readonly Parts[] _scales;
    private readonly Mixture _winner;

    public Ensemble(IReadOnlyList<ScoreModel> models, Mixture winner, IReadOnlyList<Pile>? piles)
    {
        Transformation ScaleOf(ScoreModel model) =>
            model.IsTransformed
                ? winner.Transformation.Sparing(piles)
                : Transformation.None.With(model.IsUnscaled ? [] : winner.Transformation.Scales);
        _models = models;
        _winner = winner;
        _scales =
        [
            .. models
                .Index()
                .GroupBy(model => (model.Item.IsTransformed, model.Item.IsUnscaled))
                .Select(alike => new Parts(alike, ScaleOf(alike.First().Item), winner.Columns)),
        ];

        if (
            !models.All(model =>
                model is { Scale: > 0, Components.Count: > 0 } && model.Components.All(winner.HasLevelsOf)
            )
        )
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
    public static double Score(IReadOnlyList<ScoreModel> models, double[] surprisal)
    {
        var total = 0.0;
        for (var m = 0; m < surprisal.Length; m++)
        {
            var standard = Math.Min((surprisal[m] - models[m].Centre) / models[m].Scale, Limits.Magnitude);
            total += Math.CopySign(
                PortableMath.Log(Math.Abs(standard) + Math.Sqrt((standard * standard) + 1)),
                standard
            );
        }

        return total / Math.Max(models.Count, 1);
    }

    public double Score(ReadOnlySpan<double> row) => Score(_models, Surprisal(row));

    /// <summary>
    /// For each model, minus the log density of its likeliest component in the data's own units, up to a constant.
    /// </summary>
    /// <remarks>The winner fills any gaps, so that all rows are scored on as many columns.</remarks>
    public double[] Surprisal(ReadOnlySpan<double> row)
    {
        var p = _winner.Columns;
        var filled = (GappyRow.HasGap(row[..p]) ? _winner.FillNumbers(row, Known.Nothing) : row)[..p];
        var others =
            row.Length == _winner.Width ? row[p..] : Enumerable.Repeat(double.NaN, _winner.Width - p).ToArray();
        var surprisal = new double[_models.Count];
        surprisal.AsSpan().Fill(double.MaxValue);
        foreach (var parts in _scales)
        {
            parts.Measure(filled, others, surprisal);
        }

        return surprisal;
    }

    /// <summary>The components of all the models that are on one scale.</summary>
    private sealed class Parts
    {
        private readonly (int Model, double Depth, ColumnLaws Laws)[] _parts;
        private readonly EllipsoidStack _shapes;
        private readonly Transformation _scale;

        public Parts(IEnumerable<(int Index, ScoreModel Item)> models, Transformation scale, int columns)
        {
            _scale = scale;
            var parts = (
                from model in models
                from entry in model.Item.Components
                select (
                    model.Index,
                    entry.Weight,
                    ComponentDensity.Of(entry, columns, index: 0).Shape,
                    Laws: new ColumnLaws(entry)
                )
            ).ToArray();
            _parts = Array.ConvertAll(parts, part =>
                (part.Index, part.Shape.LogRootDeterminant - PortableMath.Log(part.Weight), part.Laws)
            );
            _shapes = new EllipsoidStack(Array.ConvertAll(parts, part => part.Shape));
        }

        /// <summary>Lowers each of its models' surprisal to that of the model's likeliest component.</summary>
        public void Measure(ReadOnlySpan<double> row, ReadOnlySpan<double> others, double[] surprisal)
        {
            Span<double> point = stackalloc double[row.Length];
            _scale.Apply(row, point);
            var logJacobian = _scale.LogJacobian(row);
            var deltas = _parts.Length <= 512 ? stackalloc double[_parts.Length] : new double[_parts.Length];
            _shapes.SquaredDistances(point, deltas);
            for (var i = 0; i < _parts.Length; i++)
            {
                var (model, depth, laws) = _parts[i];
                depth -= others.IsEmpty ? 0 : laws.FilledLogDensity(others);
                surprisal[model] = double.MinNumber(surprisal[model], depth + (0.5 * deltas[i]) - logJacobian);
            }
        }
    }
}

namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The paper's second CM-step: η = Σz(1−v)δ / (p Σz(1−v)), with the old posteriors and δ from the new μ and Σ.
/// </summary>
/// <remarks>
/// That sum is tr(Σ⁻¹ × the bad rows' scatter about the new mean), so a second pass gives it without storing anything
/// per row.
/// </remarks>
internal sealed class SecondCmStep(ContaminatedRules rules, int clusters, int p, bool diagonal)
{
    /// <summary>A smaller share of bad rows is rounding error, and says nothing of η.</summary>
    private const double LeastBadShare = 1e-12;
    private readonly ContaminatedPosterior _badRows = new(clusters, ContaminatedPosterior.Weighting.BadRows);
    private readonly Moments _bad = new(clusters, p, diagonal);
    private readonly Quad[] _weights = new Quad[ClusterStack.MatrixSize(p, diagonal)];
    private readonly Quad[] _shift = new Quad[p];

    public void Update(RowPass pass, Parameters old, Parameters updated, SearchOptions settings)
    {
        pass.Run(old, _badRows, _bad);
        for (var group = 0; group < _bad.Stack.Groups; group++)
        {
            var whitener = updated.Normal.Whiteners.Group(group);
            var offset = Quad.Zero;
            for (var j = 0; j < p; j++)
            {
                _shift[j] = _bad.Mean(group)[j] - updated.Normal.Means.Group(group)[j];
                var y = diagonal
                    ? whitener[j] * _shift[j]
                    : SmallMatrices.Dot(whitener.Slice(ClusterStack.At(j, 0), j + 1), _shift);
                offset += y * y;
                _weights[j] = whitener[j] * whitener[j];
            }

            if (!diagonal)
            {
                SmallMatrices.TraceWeights(whitener, _weights, p);
            }

            // The scatter is per row of the whole cluster; it is wanted per bad row.
            var trace = SmallMatrices.Dot(_weights, _bad.Scatter(group));
            for (int lane = 0, g = group * ClusterStack.Lanes; lane < ClusterStack.Lanes && g < clusters; lane++, g++)
            {
                var badShare = 1 - _bad.Stack[g, Moments.GoodShare];
                updated.TailShapes[g] =
                    badShare > LeastBadShare
                        ? rules.BoundInflation(((trace[lane] / badShare) + offset[lane]) / p, settings)
                        : old.TailShapes[g];
            }
        }
    }
}

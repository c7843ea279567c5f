namespace CnmGrid.Mixtures.Families;

/// <summary>The steps that draw and move the boxes.</summary>
internal sealed class BoxSteps(BoxPosterior posterior) : FamilySteps(posterior)
{
    /// <summary>
    /// A box moves only for a gain of this many tolerances, so that its moves do not keep a fit from ending.
    /// </summary>
    private const double LeastGain = 10;

    private int _steps;

    public override void Enter(EcmState state, double[][]? inherited) =>
        state.Trial.Extras = inherited ?? BoxFaces.Around(state.Trial, state.Pass);

    /// <summary>
    /// With α on its bound the M-step is not exact. One that would lower the likelihood is dropped, and the fit ends.
    /// </summary>
    public override bool EndPlainStep(EcmState state)
    {
        state.ExpectNoFall();
        return true;
    }

    /// <summary>
    /// Moving the boxes is costly, so it is tried at two early steps, and then whenever all else has settled.
    /// </summary>
    public override bool TryAfter(EcmState state, bool converged) =>
        (converged || ++_steps is 2 or 5) && TryBoxes(state);

    private bool TryBoxes(EcmState state)
    {
        var ratios = new double[state.Pass.Rows.Count];
        var moved = false;
        for (var g = 0; g < state.Current.Clusters; g++)
        {
            posterior.Probe = (g, ratios);
            state.MeasureEntropy();
            posterior.Probe = null;
            if (BoxFaces.Improve(state.Current, g, state.Pass.Rows, ratios, LeastGain * state.Tolerance) is { } box)
            {
                var boxes = state.Current.Extras!;
                state.Trial.Extras = [.. boxes[..g], box, .. boxes[(g + 1)..]];
                state.Current.TailShapes.CopyTo(state.Trial.TailShapes, 0);
                moved |= state.ExpectWithSameNormals();
            }
        }

        return moved;
    }
}

namespace CnmGrid.Mixtures.Families;

/// <summary>The steps that move η.</summary>
internal sealed class ContaminatedSteps(ContaminatedRules rules, Cell cell, WorkingData data, SearchOptions settings)
    : FamilySteps(rules.CreatePosterior(cell.Clusters, data, settings))
{
    /// <summary>
    /// If η would grow by more than this factor, the far rows had too much weight for the other moments to be of use.
    /// </summary>
    private const double LeapFactor = 20;

    private readonly SecondCmStep? _secondStep =
        !settings.Accelerate && settings.Eta is null
            ? new SecondCmStep(rules, cell.Clusters, data.Columns, cell.Structure.IsDiagonal)
            : null;

    /// <summary>
    /// Whether some row lies so far out that, weighed by the present η, it has wrecked these moments.
    /// </summary>
    public static bool MustLeap(ContaminatedRules rules, Parameters parameters, Moments moments, SearchOptions settings)
    {
        for (var g = 0; g < parameters.Clusters; g++)
        {
            var eta = parameters.TailShapes[g];
            if (eta > 1 && rules.BoundInflation(moments.Stack[g, Moments.TailShape], settings) > LeapFactor * eta)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>If η must leap, it moves first, by the second CM-step alone.</summary>
    public override bool TryInstead(EcmState state)
    {
        if (!MustLeap(rules, state.Current, state.Moments, settings))
        {
            return false;
        }

        for (var g = 0; g < cell.Clusters; g++)
        {
            state.Trial.TailShapes[g] = state.Moments.Stack[g, Moments.TailShape];
        }

        return state.ExpectWithSameNormals();
    }

    /// <summary>
    /// The accelerated loop takes η from the same pass as everything else, which halves the work. Should that ever
    /// lower the likelihood, it takes the first CM-step alone, which cannot.
    /// </summary>
    public override bool EndPlainStep(EcmState state)
    {
        if (_secondStep is not null)
        {
            _secondStep.Update(state.Pass, state.Current, state.Trial, settings);
            return base.EndPlainStep(state);
        }

        if (state.ExpectNoFall())
        {
            return true;
        }

        for (var g = 0; g < cell.Clusters; g++)
        {
            state.Proposal.Stack[g, Moments.TailShape] = state.Current.TailShapes[g];
        }

        return state.Maximise(state.Proposal) && base.EndPlainStep(state);
    }
}

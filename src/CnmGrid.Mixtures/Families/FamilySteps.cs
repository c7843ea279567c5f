namespace CnmGrid.Mixtures.Families;

/// <summary>
/// A family's part in one fit: its E-step, and any steps that it adds to the loop. This class adds none.
/// </summary>
internal class FamilySteps(Posterior posterior)
{
    public Posterior Posterior => posterior;

    /// <summary>Completes the trial parameters of the first M-step.</summary>
    /// <param name="inherited">The <see cref="Parameters.Extras"/> of a parent that the fit carries on from.</param>
    public virtual void Enter(EcmState state, double[][]? inherited) { }

    /// <summary>Tries a step in place of the usual one. True if it was taken.</summary>
    public virtual bool TryInstead(EcmState state) => false;

    /// <summary>Goes on from a plain M-step to its E-step. False if the fit has become singular.</summary>
    public virtual bool EndPlainStep(EcmState state) => state.Expect(double.NegativeInfinity);

    /// <summary>Tries a step after the usual one. True if it was taken, in which case the climb goes on.</summary>
    public virtual bool TryAfter(EcmState state, bool converged) => false;
}

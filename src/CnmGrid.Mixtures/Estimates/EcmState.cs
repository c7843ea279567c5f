using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Estimates;

/// <summary>
/// Where a fit stands, and the two moves that every step is made of: an M-step into a trial, and an E-step that may
/// keep it.
/// </summary>
internal sealed class EcmState
{
    /// <summary>
    /// A fit holds about this many copies of its parameters, most of them in the extrapolation's memory.
    /// </summary>
    private const int ParameterCopies = 48;

    /// <summary>For a fit's objects and small arrays.</summary>
    private const int FixedBytes = 1 << 16;

    private readonly Func<Tail, Tail> _bound;
    private readonly Posterior _posterior;
    private readonly NormalBlock _normal;
    private readonly FeatureBlock _features;
    private readonly double _mass;
    private Moments _trialMoments;

    /// <param name="bound">Gives the nearest tail that the family allows.</param>
    public EcmState(
        Cell cell,
        FeatureBlock features,
        RowPass pass,
        Posterior posterior,
        Func<Tail, Tail> bound,
        double tolerance,
        int factors
    )
    {
        var p = pass.Rows.Columns;
        var diagonal = cell.Structure.IsDiagonal;
        _bound = bound;
        _posterior = posterior;
        _normal = new NormalBlock(cell, p, factors);
        _features = features;
        _mass = features.Features == 0 ? 0 : pass.Rows.Mass();
        _trialMoments = new Moments(cell.Clusters, p, diagonal, features.Features);
        Pass = pass;
        Tolerance = tolerance;
        Current = new Parameters(cell.Clusters, p, diagonal, features.Features);
        Trial = new Parameters(cell.Clusters, p, diagonal, features.Features);
        Moments = new Moments(cell.Clusters, p, diagonal, features.Features);
        Proposal = new Moments(cell.Clusters, p, diagonal, features.Features);
        FoundGood = new double[cell.Clusters];
    }

    public RowPass Pass { get; }

    public double Tolerance { get; }

    public Parameters Current { get; private set; }

    public Parameters Trial { get; private set; }

    /// <summary>What the E-step at <see cref="Current"/> found.</summary>
    public Moments Moments { get; private set; }

    /// <summary>The moments that the last M-step was taken from.</summary>
    public Moments Proposal { get; }

    /// <summary>The share of each cluster's rows that the E-step found good, before any bound on α.</summary>
    public double[] FoundGood { get; }

    public Extrapolator? Extrapolator { get; set; }

    /// <summary>What the fit climbs: the log-likelihood, with any prior.</summary>
    public double LogLikelihood => Moments.LogLikelihood;

    /// <summary>Passes over the rows so far, those that were not kept included.</summary>
    public int Iterations { get; private set; }

    /// <summary>Roughly the most memory that a fit of this cell holds at once, beside the data.</summary>
    public static long Bytes(Cell cell, int p, int features = 0)
    {
        var lanes = (cell.Clusters + ClusterStack.Lanes - 1) / ClusterStack.Lanes * ClusterStack.Lanes;
        var perCluster = ClusterStack.MatrixSize(p, cell.Structure.IsDiagonal) + p + features;
        return FixedBytes + ((long)sizeof(double) * ParameterCopies * lanes * perCluster);
    }

    /// <summary>Takes the first guess at the covariances' axes from a parent.</summary>
    public void Prime(Parameters parent) => _normal.Prime(parent);

    /// <summary>The M-step, into the trial parameters. False if they are singular.</summary>
    public bool Maximise(Moments moments)
    {
        BoundTails(moments);
        if (!ReferenceEquals(moments, Proposal))
        {
            Proposal.Stack.CopyFrom(moments.Stack);
        }

        for (var g = 0; g < Trial.Clusters; g++)
        {
            Trial.Shares[g] = moments.Stack[g, Moments.Share];
            Trial.GoodShares[g] = moments.Stack[g, Moments.GoodShare];
            Trial.TailShapes[g] = moments.Stack[g, Moments.TailShape];
        }

        Trial.Extras = Current.Extras;
        _normal.Update(moments, Trial);
        _features.Update(moments, _mass, Trial);

        return Trial.Factorise();
    }

    /// <summary>
    /// The E-step at the trial parameters, which become the current ones if their log-likelihood reaches
    /// <paramref name="least"/>.
    /// </summary>
    public bool Expect(double least)
    {
        if (!TryTrial(least))
        {
            return false;
        }

        _normal.Keep();
        Extrapolator?.Record(Proposal, Moments);
        return true;
    }

    /// <summary>The same, for a trial that may fall by a rounding error at most.</summary>
    public bool ExpectNoFall() => Expect(LogLikelihood - AitkenRule.RoundingError(LogLikelihood));

    /// <summary>Tries the trial's tail shapes and extra parameters, with everything else as it is.</summary>
    public bool ExpectWithSameNormals()
    {
        Current.Shares.CopyTo(Trial.Shares, 0);
        Current.GoodShares.CopyTo(Trial.GoodShares, 0);
        Trial.Normal.Means.CopyFrom(Current.Normal.Means);
        Trial.Normal.Covariances.CopyFrom(Current.Normal.Covariances);
        Trial.Terms?.CopyFrom(Current.Terms!);
        Trial.LogPrior = Current.LogPrior;
        var moved = Trial.Factorise() && TryTrial(LogLikelihood);
        Extrapolator?.Reject();
        return moved;
    }

    /// <summary>−Σ ln z over each row's own cluster, at the current parameters.</summary>
    public double MeasureEntropy()
    {
        _posterior.MeasuresEntropy = true;
        Pass.Run(Current, _posterior, _trialMoments);
        _posterior.MeasuresEntropy = false;
        return _trialMoments.Entropy;
    }

    private bool TryTrial(double least)
    {
        Iterations++;
        Pass.Run(Trial, _posterior, _trialMoments);
        _trialMoments.LogLikelihood += Trial.LogPrior;
        if (!(_trialMoments.LogLikelihood >= least && double.IsFinite(_trialMoments.LogLikelihood)))
        {
            return false;
        }

        (Current, Trial) = (Trial, Current);
        (Moments, _trialMoments) = (_trialMoments, Moments);
        for (var g = 0; g < FoundGood.Length; g++)
        {
            FoundGood[g] = Moments.Stack[g, Moments.GoodShare];
        }

        BoundTails(Moments);
        return true;
    }

    private void BoundTails(Moments moments)
    {
        for (var g = 0; g < moments.Clusters; g++)
        {
            ref var goodShare = ref moments.Stack[g, Moments.GoodShare];
            ref var shape = ref moments.Stack[g, Moments.TailShape];
            (goodShare, shape) = _bound(new Tail(goodShare, shape));
        }
    }
}

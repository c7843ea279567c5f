namespace CnmGrid.Mixtures.Families;

/// <summary>Starts a contaminated fit from a parent whose tails it can take over.</summary>
internal static class ContaminatedStart
{
    /// <summary>The α with which the paper leaves a plain normal fit.</summary>
    private const double PapersGoodShare = 0.999;

    /// <summary>Each leap multiplies η many times over, so a few reach any outlier.</summary>
    private const int MostLeaps = 3;

    /// <summary>A larger η holds gross outliers, which a shake must not let back into the cluster.</summary>
    private const double MostShakenInflation = 50;

    /// <summary>
    /// A tail that adds less than this share to the covariance has lost its bad rows, and cannot regain them unaided.
    /// </summary>
    private const double LeastExcess = 0.01;

    /// <summary>The tails that a shake tries: the usual one, a broad one and a thin one.</summary>
    private static readonly Tail[] OtherTails = [new(0.9, 4), new(0.6, 2.5), new(0.98, 12)];

    /// <summary>The paper's start: a tail so slight that the likelihood is the plain fit's.</summary>
    public static void FromPlainFit(ContaminatedRules rules, Inheritance start)
    {
        var slight = rules.Bound(new Tail(start.Settings.Eta is null ? PapersGoodShare : 1, 1), start.Settings);
        Array.Fill(start.Parent.GoodShares, slight.GoodShare);
        Array.Fill(start.Parent.TailShapes, slight.Shape);
        FromTails(rules, start);
    }

    public static void FromTails(ContaminatedRules rules, Inheritance start)
    {
        RunPass(rules, start);
        for (var g = 0; g < start.Parent.Clusters; g++)
        {
            var alpha = start.Parent.GoodShares[g];
            var eta = start.Parent.TailShapes[g];
            start.Moments.Stack[g, Moments.GoodShare] = alpha;
            start.Moments.Stack[g, Moments.TailShape] = eta;
            if (rules.StaysPlain(eta))
            {
                continue;
            }

            if (start.Spec.Start == StartKind.Shake && eta < MostShakenInflation && start.Random.Next(2) == 0)
            {
                var other = OtherTails[start.Random.Next(OtherTails.Length)];
                rules.SetTail(start.Moments, g, other, start.Settings, scale: alpha + ((1 - alpha) * eta));
            }
            else if (!start.Spec.Continues && (1 - alpha) * (eta - 1) < LeastExcess)
            {
                rules.SetTail(start.Moments, g, rules.FreshTail, start.Settings);
            }
        }
    }

    /// <summary>
    /// A parent from a sample may never have met the whole data's gross outliers, so its η may have to leap first.
    /// </summary>
    private static void RunPass(ContaminatedRules rules, Inheritance start)
    {
        var parent = start.Parent;
        var posterior = rules.CreatePosterior(parent.Clusters, start.Data, start.Settings);
        start.Pass.Run(parent, posterior, start.Moments);
        for (
            var leaps = 0;
            leaps < MostLeaps && ContaminatedSteps.MustLeap(rules, parent, start.Moments, start.Settings);
            leaps++
        )
        {
            for (var g = 0; g < parent.Clusters; g++)
            {
                parent.TailShapes[g] = rules.BoundInflation(start.Moments.Stack[g, Moments.TailShape], start.Settings);
            }

            start.Pass.Run(parent, posterior, start.Moments);
        }
    }
}

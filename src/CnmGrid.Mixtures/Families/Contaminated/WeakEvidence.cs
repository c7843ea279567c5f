namespace CnmGrid.Mixtures.Families;

/// <summary>
/// On clean clusters the model tends to call the outer half of the rows bad, for little gain in likelihood. This finds
/// those.
/// </summary>
internal sealed class WeakEvidence(FlaggingModel winner, CancellationToken cancellation)
{
    /// <summary>An α this close to its lower bound sits on it.</summary>
    private const double OnBound = 1e-6;

    /// <param name="testsGain">Whether to ask if each tail has earned its parameters.</param>
    public IEnumerable<Warning> Warnings(string advice, bool testsGain)
    {
        foreach (var (g, count) in winner.Outliers.Index())
        {
            if (count > 0 && Reason(g, testsGain) is { } reason)
            {
                yield return new Warning(
                    "weak-outliers",
                    $"Cluster {g + 1} has {Wording.Count(count, "outlier")} on weak evidence: "
                        + $"{reason}. "
                        + $"Read the flag as the cluster's fringe, not as an error.{advice}"
                );
            }
        }
    }

    private string? Reason(int cluster, bool testsGain)
    {
        var options = winner.Model.Options;
        if (options.Alpha is null && winner.Model.Estimate.Clusters[cluster].GoodShare <= options.AlphaMin + OnBound)
        {
            return FormattableString.Invariant($"its share of good rows sits on its lower bound of {options.AlphaMin}");
        }

        var price =
            ContaminatedRules.ParametersPerTail(options.Settings) * PortableMath.Log(winner.Model.Data.Source.Mass);
        return testsGain && Gain(cluster) < price ? "a plain normal fits it almost as well" : null;
    }

    /// <summary>
    /// Twice the log-likelihood that is lost if the cluster is replaced by the one normal that has its overall
    /// covariance.
    /// </summary>
    private double Gain(int cluster)
    {
        var data = winner.Model.Data;
        var clusters = winner.Model.Estimate.Clusters.ToArray();
        var own = clusters[cluster];
        var scale = own.GoodShare + ((1 - own.GoodShare) * own.TailShape);
        clusters[cluster] = own with { TailShape = 1, Covariance = [.. own.Covariance.Select(entry => entry * scale)] };

        var posterior = new ContaminatedPosterior(clusters.Length, ContaminatedPosterior.Weighting.Robust)
        {
            MeasuresEntropy = true,
        };
        var moments = new Moments(clusters.Length, data.Columns, diagonal: true);
        new RowPass(data.All, cancellation: cancellation).Run(
            winner.Model.Estimate.With(clusters).ToParameters()!,
            posterior,
            moments
        );
        return 2 * (winner.Cell.LogLikelihood!.Value - data.LogLikelihoodShift - moments.LogLikelihood);
    }
}

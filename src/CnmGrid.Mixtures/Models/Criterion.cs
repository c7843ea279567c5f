namespace CnmGrid.Mixtures;

/// <summary>How the winner is chosen, from log-likelihood l, m parameters and n rows. Lower is always better.</summary>
public enum Criterion
{
    /// <summary>−2l + m ln n.</summary>
    Bic,

    /// <summary>BIC − 2 Σ ln z, over each row's own cluster: favours clusters that do not overlap.</summary>
    Icl,

    /// <summary>−2l + 2m.</summary>
    Aic,

    /// <summary>−2l + 3m.</summary>
    Aic3,

    /// <summary>AIC + 2m(m + 1) / (n − m − 1).</summary>
    Aicc,

    /// <summary>AICc + n ln(n / (n − m − 1)).</summary>
    Aicu,

    /// <summary>−2l + m(1 + ln n).</summary>
    Caic,

    /// <summary>−2l − 2 Σ ln z + 2m(3/2 + ln n).</summary>
    Awe,

    /// <summary>
    /// With labels: the percentage of labelled rows that are misclassified in cross-validation. Ties go to BIC.
    /// </summary>
    Cv,

    /// <summary>
    /// With labels: −2 ln p(labels | rows), plus four times the log-likelihood that the rows would gain without their
    /// labels.
    /// </summary>
    AicCond,
}

internal static class Criteria
{
    extension(Criterion criterion)
    {
        public string Label =>
            criterion switch
            {
                Criterion.Aicc => "AICc",
                Criterion.Aicu => "AICu",
                Criterion.Cv => "CV error %",
                Criterion.AicCond => "AICcond",
                _ => criterion.ToString().ToUpperInvariant(),
            };

        /// <summary>Whether it takes further fits of each cell. Until those are in, BIC stands for it.</summary>
        public bool NeedsLabels => criterion is Criterion.Cv or Criterion.AicCond;

        /// <summary>
        /// Whether it is on the scale of −2 × log-likelihood, where the usual bars of evidence apply.
        /// </summary>
        public bool IsDeviance => criterion is not Criterion.Cv;

        public bool IsDefined(int m, double n) => criterion is not (Criterion.Aicc or Criterion.Aicu) || n - m - 1 > 0;

        /// <param name="entropy">−Σ ln z over each row's own cluster.</param>
        public double Score(double logLikelihood, double entropy, int m, double n)
        {
            var logN = PortableMath.Log(n);
            var corrected = (2.0 * m) + (2.0 * m * (m + 1) / (n - m - 1));
            return (-2 * logLikelihood)
                + criterion switch
                {
                    Criterion.Bic or Criterion.Cv or Criterion.AicCond => m * logN,
                    Criterion.Icl => (m * logN) + (2 * entropy),
                    Criterion.Aic => 2.0 * m,
                    Criterion.Aic3 => 3.0 * m,
                    Criterion.Aicc => corrected,
                    Criterion.Aicu => corrected + (n * PortableMath.Log(n / (n - m - 1.0))),
                    Criterion.Caic => m * (1 + logN),
                    _ => (2 * entropy) + (2 * m * (1.5 + logN)),
                };
        }
    }
}

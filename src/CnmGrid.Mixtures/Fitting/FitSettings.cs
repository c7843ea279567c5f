namespace CnmGrid.Mixtures.Fitting;

/// <summary>The options on which a single fit depends. See <see cref="SearchOptions"/> for their meanings.</summary>
internal sealed record FitSettings(
    long Seed,
    double AlphaMin,
    double EtaMax,
    double? Alpha,
    double? Eta,
    int MaxIterations,
    bool Accelerate,
    bool Standardize,
    bool SharedDegrees,
    int Folds
);

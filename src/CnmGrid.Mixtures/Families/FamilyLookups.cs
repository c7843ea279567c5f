namespace CnmGrid.Mixtures.Families;

/// <summary>What follows from the family of a cell or an estimate.</summary>
internal static class FamilyLookups
{
    extension(Cell cell)
    {
        public FamilyRules Rules => FamilyRules.Of(cell.Family);

        /// <summary>Whether it is a single normal, which has one maximum and cannot collapse.</summary>
        public bool IsOneNormal => cell.Clusters == 1 && cell.Rules.IsPlain;

        /// <summary>The free parameters of a fit .</summary>
        /// <param name="optionalTails">How many clusters have a tail, in a family that lets each fit decide.</param>
        public int ParameterCount(WorkingData data, SearchOptions settings, int optionalTails = 0)
        {
            var shares = cell.Clusters - 1;
            var ofBlocks =
                data.ParameterCount(cell) + cell.Structure.Loadings(cell.Clusters, data.Columns, settings.Factors);
            var ofTails = optionalTails * (cell.Rules.OptionalTails?.ParametersPerTail(settings) ?? 0);
            return shares + ofBlocks + cell.Rules.ExtraParameters(cell.Clusters, data.Columns, settings) + ofTails;
        }

        /// <summary>
        /// Whether every model of <paramref name="inner"/> is one of this cell's, or a limit of them.
        /// </summary>
        public bool Contains(Cell inner, SearchOptions settings) =>
            inner.Clusters <= cell.Clusters
            && cell.Structure.Contains(inner.Canonical.Structure)
            && (inner.Family == cell.Family || (inner.Rules.IsPlain && cell.Rules.ContainsPlain(settings)));
    }

    extension(Estimate estimate)
    {
        public FamilyRules Rules => FamilyRules.Of(estimate.Family);

        /// <summary>How many clusters have a tail, in a family that lets each fit decide; otherwise 0.</summary>
        public int OptionalTails =>
            estimate.Rules.OptionalTails is { } tails
                ? estimate.Clusters.Count(cluster => tails.HasTail(cluster.TailShape))
                : 0;
    }
}

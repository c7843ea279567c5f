using CnmGrid.Mixtures.Studies;

namespace CnmGrid.Mixtures.Searching;

/// <summary>What a run came to: the result of a search, or the figures of a study.</summary>
internal sealed record Findings(SearchResult? Search = null, IReadOnlyList<StudyFigure>? Study = null);

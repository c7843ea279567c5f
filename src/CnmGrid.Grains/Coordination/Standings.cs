using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Grains.Coordination;

/// <summary>Each cell's criterion so far, for those who watch. No decision reads it.</summary>
internal sealed class Standings
{
    private readonly Lock _gate = new();
    private readonly Dictionary<Cell, double> _scores = [];

    /// <summary>Grows with each change.</summary>
    public long Version { get; private set; }

    /// <summary>Takes the scores after a round, in place of what was glimpsed.</summary>
    public void Show(IEnumerable<(Cell Cell, double Score)> standings)
    {
        lock (_gate)
        {
            foreach (var (cell, score) in standings.Where(entry => double.IsFinite(entry.Score)))
            {
                _scores[cell] = score;
                Version++;
            }
        }
    }

    /// <summary>Takes one fit's score, if it is the best yet of its cell.</summary>
    public void Glimpse((Cell Cell, double Score)? glimpse)
    {
        lock (_gate)
        {
            if (glimpse is { } fit && fit.Score < _scores.GetValueOrDefault(fit.Cell, double.MaxValue))
            {
                Show([fit]);
            }
        }
    }

    public string ToJson()
    {
        lock (_gate)
        {
            var entries = _scores
                .OrderBy(entry => (entry.Key.Family, entry.Key.Structure, entry.Key.Clusters))
                .Select(entry => new Standing(
                    Names.Of(entry.Key.Family),
                    Names.Of(entry.Key.Structure),
                    entry.Key.Clusters,
                    entry.Value
                ));
            return JsonSerializer.Serialize([.. entries], StandingsJson.Default.StandingArray);
        }
    }
}

/// <summary>A cell's criterion so far.</summary>
internal sealed record Standing(string Family, string Structure, int Clusters, double Score);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(Standing[]))]
internal sealed partial class StandingsJson : JsonSerializerContext;

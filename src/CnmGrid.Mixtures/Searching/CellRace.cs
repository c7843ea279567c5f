namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// What the fits of one cell have found so far. Results must arrive in the plan's order, which breaks every tie.
/// </summary>
internal sealed class CellRace(Cell cell)
{
    /// <summary>Two objectives this close count as one maximum.</summary>
    private const double SameMaximum = 0.05;

    /// <summary>If the best fit on a sample collapses on all rows, the next ones take its place.</summary>
    private const int LeadersKept = 3;

    /// <summary>Far more than can become finalists. It bounds the memory of a search with very many starts.</summary>
    private const int ShortRunsKept = 256;

    /// <summary>
    /// Two short runs are bound for one maximum if their objectives, and their clusters' shares, are this close.
    /// </summary>
    private const double AlikeObjective = 2;
    private const double AlikeShare = 0.02;

    private readonly List<double> _finishes = [];
    private readonly int[] _failures = new int[(int)Outcome.Crashed + 1];
    private readonly HashSet<(Cell Donor, int Version, StartKind Kind)> _offers = [];
    private List<(FitSpec Spec, FitResult Result)> _shortRuns = [];

    /// <summary>
    /// How many starts the next finish stands for, since it carries on from a maximum that they agreed on.
    /// </summary>
    private int _agreedBefore = 1;

    public Cell Cell => cell;

    /// <summary>The best distinct sound fits, best first.</summary>
    public List<(FitSpec Spec, FitResult Result)> Leaders { get; private set; } = [];

    public FitResult? Best => Leaders.Count > 0 ? Leaders[0].Result : null;

    public FitResult? BestShortRun => _shortRuns.Select(run => run.Result).MaxBy(result => result.Objective);

    /// <summary>Rises whenever the best fit moves to another maximum.</summary>
    public int Version { get; private set; }

    /// <summary>The cell's score as a classifier, once that has been measured.</summary>
    public double? Assessment { get; private set; }

    public int Starts { get; private set; }

    /// <summary>How many starts ended at the best maximum. Starts taken from the best itself do not count.</summary>
    public int Agreed { get; private set; }

    public bool Crashed { get; private set; }

    /// <summary>Whether it was tried, and no start was sound.</summary>
    public bool HasOnlyCollapsed => Crashed || (Starts > 0 && _failures.Sum() >= Starts && Best is null);

    /// <summary>Whether the search left it because it was behind.</summary>
    public bool IsPruned { get; set; }

    public Outcome CommonestFailure => Crashed ? Outcome.Crashed : (Outcome)Array.IndexOf(_failures, _failures.Max());

    /// <summary>True the first time that a donor's present best is offered to this cell in this way.</summary>
    public bool IsNews(CellRace donor, StartKind kind) =>
        donor.Best is not null && _offers.Add((donor.Cell, donor.Version, kind));

    /// <param name="result">Null if the work crashed.</param>
    public void Record(AssessmentResult? result)
    {
        if (Crashed || result is null)
        {
            Crash();
            return;
        }

        Assessment = (Assessment ?? 0) + result.Loss;
    }

    /// <param name="result">Null if the fit crashed.</param>
    /// <param name="isNew">False if the fit carries on a start that was counted already.</param>
    public void Record(FitSpec spec, FitResult? result, bool isNew)
    {
        if (Crashed || result is null)
        {
            Crash();
            return;
        }

        Starts += isNew ? 1 : 0;
        if (result.IsDegenerate)
        {
            _failures[(int)result.Outcome]++;
        }
        else if (spec.IsShortRun)
        {
            RecordShortRun(spec, result);
        }
        else
        {
            RecordFinish(spec, result, carriesOn: !isNew && spec.Start == StartKind.Continue);
        }
    }

    /// <summary>
    /// Removes and returns the best short runs that differ from each other, as fits to run to the end.
    /// </summary>
    public List<FitSpec> TakeFinalists(int count)
    {
        var chosen = new List<(FitSpec Spec, FitResult Result)>();
        foreach (var run in _shortRuns.OrderByDescending(run => run.Result.Objective))
        {
            if (chosen.Count < count && !chosen.Exists(other => Alike(run.Result, other.Result)))
            {
                chosen.Add(run);
            }
        }

        // Where every short run found the same thing, a second one goes on as well, so that there is something to agree
        // with.
        if (chosen.Count == 1 && count > 1 && _shortRuns.Count > 1)
        {
            chosen.Add(_shortRuns.First(run => run != chosen[0]));
        }

        _shortRuns.RemoveAll(chosen.Contains);
        return [.. chosen.Select(run => run.Spec with { ShortRunIterations = 0 })];
    }

    /// <summary>
    /// Hands over the leaders on the sample and forgets their scores, which do not compare with scores on all rows.
    /// </summary>
    public Queue<Estimate> LeaveSample()
    {
        var leaders = new Queue<Estimate>(Leaders.Select(leader => leader.Result.Estimate!));
        Leaders = [];
        _shortRuns = [];
        _agreedBefore = Math.Max(Agreed, 1);
        _finishes.Clear();
        return leaders;
    }

    /// <summary>The best fit is about to be run on at a finer tolerance, and stands or falls by that.</summary>
    public Estimate Reopen()
    {
        var best = Best!.Estimate!;
        _agreedBefore = Math.Max(Agreed, 1);
        Leaders.RemoveAt(0);
        _finishes.Clear();
        return best;
    }

    private static bool Alike(FitResult a, FitResult b) =>
        Math.Abs(a.Objective - b.Objective) < AlikeObjective
        && a.Sizes!.Zip(b.Sizes!).All(pair => Math.Abs(pair.First - pair.Second) < AlikeShare);

    /// <summary>
    /// Which of the cell's fits ended before the crash is a matter of timing, so none of them counts.
    /// </summary>
    private void Crash()
    {
        Crashed = true;
        Leaders = [];
        _shortRuns = [];
        Starts = 0;
    }

    private void RecordShortRun(FitSpec spec, FitResult result)
    {
        _shortRuns.Add((spec, result));
        if (_shortRuns.Count > 2 * ShortRunsKept)
        {
            _shortRuns = [.. _shortRuns.OrderByDescending(run => run.Result.Objective).Take(ShortRunsKept)];
        }
    }

    private void RecordFinish(FitSpec spec, FitResult result, bool carriesOn)
    {
        var moved = result.Estimate is not null && (Best is null || result.Objective > Best.Objective + SameMaximum);
        if (moved && spec.Start == StartKind.Toggle)
        {
            // Every start that agreed before a toggle would have gained as much by it.
            _agreedBefore = Math.Max(Agreed, 1);
        }
        else if (moved && Best is not null && !carriesOn)
        {
            _agreedBefore = 1;
        }

        Version += moved ? 1 : 0;
        var isFromOwnBest = carriesOn || spec.Start is StartKind.Shake or StartKind.Relocate or StartKind.Toggle;
        if (moved || !isFromOwnBest)
        {
            _finishes.Add(result.Objective);
        }

        if (result.Estimate is not null)
        {
            Admit(spec, result);
        }

        _finishes.RemoveAll(finish => finish < Best?.Objective - SameMaximum);
        Agreed = _agreedBefore - 1 + _finishes.Count;
    }

    private void Admit(FitSpec spec, FitResult result)
    {
        var twin = Leaders.FindIndex(leader => Math.Abs(leader.Result.Objective - result.Objective) <= SameMaximum);
        if (twin >= 0 && Leaders[twin].Result.Objective >= result.Objective)
        {
            return;
        }

        // The parent is dropped, or each leader would keep its whole ancestry in memory.
        var candidates = Leaders.Where((_, i) => i != twin).Append((Spec: spec with { Parent = null }, Result: result));
        Leaders = [.. candidates.OrderByDescending(leader => leader.Result.Objective).Take(LeadersKept)];
    }
}

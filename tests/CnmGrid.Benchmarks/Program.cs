using CnmGrid.Benchmarks;

var benchmarks = new Dictionary<string, Func<Task>>
{
    ["iteration"] = Kernels.IterationAsync,
    ["factorisations"] = Kernels.FactorisationsAsync,
    ["convergence"] = Maxima.ConvergenceAsync,
    ["maxima"] = Maxima.BestKnownAsync,
    ["answers"] = Answers.LabelledAsync,
    ["flags"] = Answers.FlagsAsync,
    ["shapes"] = Answers.ShapesAsync,
    ["classes"] = Answers.ClassesAsync,
    ["anomalies"] = Answers.AnomaliesAsync,
    ["kinds"] = MixedColumns.AnswersAsync,
    ["categories"] = MixedColumns.SpeedAsync,
    ["tables"] = Speed.TablesAsync,
    ["large"] = Speed.LargeAsync,
    ["wide"] = Speed.WideAsync,
    ["growth"] = Speed.GrowthAsync,
    ["reading"] = Speed.ReadingAsync,
    ["peers"] = Searches.PeersAsync,
    ["release"] = Searches.ReleaseAsync,
    ["threads"] = Searches.ThreadsAsync,
    ["million"] = Searches.MillionAsync,
    ["study"] = Inference.StudyAsync,
    ["gaps"] = Speed.GapsAsync,
    ["bootstrap"] = Inference.BootstrapAsync,
    ["silos"] = Clusters.SilosAsync,
    ["predictions"] = Clusters.PredictionsAsync,
    ["fits"] = Clusters.ManyFitsAsync,
    ["slots"] = Clusters.SlotsAsync,
    ["groups"] = Decisions.GroupsAsync,
    ["score"] = Decisions.ScoreAsync,
    ["recovery"] = Faults.RecoveryAsync,
    ["soak"] = Soak.RunAsync,
    ["neighbours"] = Neighbours.RunAsync,
    ["fairness"] = Tenants.FairnessAsync,
    ["load"] = Tenants.LoadAsync,
};
if (args.Length == 0 || !args.All(benchmarks.ContainsKey))
{
    Console.Error.WriteLine($"Name one or more benchmarks: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

foreach (var name in args)
{
    Console.WriteLine($"== {name}");
    await benchmarks[name]();
}

return 0;

namespace CnmGrid.Cli.Commands;

internal static class CommandList
{
    /// <summary>
    /// The commands that a command line may need. Building them all would take a twentieth of a short search or prediction.
    /// </summary>
    public static Command[] For(string[] args) =>
        args switch
        {
            ["analyze", ..] => [SearchCommand.Analyze()],
            ["fit", ..] => [SearchCommand.Fit()],
            ["predict", ..] => [new PredictCommand()],
            _ => All(),
        };

    private static Command[] All() =>
        [
            SearchCommand.Analyze(),
            SearchCommand.Fit(),
            new ChooseCommand(),
            new PredictCommand(),
            new ScoreCommand(),
            new DriftCommand(),
            new SampleCommand(),
            new RerunCommand(),
            new BootstrapCommand(),
            new StudyCommand(),
            new SearchesCommand(),
            ServerCommands.Models(),
            PredictionCommands.All(),
            ServerCommands.Sources(),
            ServerCommands.Webhooks(),
            ServerCommands.Audit(),
            ServerCommands.Usage(),
            ServerCommands.Api(),
            new ServeCommand(),
            new TenantCommand(),
            new CompletionCommand(),
        ];
}

using System.CommandLine.Help;
using System.CommandLine.Invocation;
using CnmGrid.Cli.Commands;
using CnmGrid.Contracts;
using CnmGrid.Server.Searches;

// Most of a short run is compiling, so that begins before the arguments are parsed.
if (args is ["analyze", _, ..])
{
    WarmUp.Begin(WarmUp.AnyColumns, SearchOptions.Analyze);
}
else if (args is ["predict", _, ..])
{
    WarmUp.BeginReading();
}

Console.OutputEncoding = new System.Text.UTF8Encoding(false);
var root = new RootCommand("Finds the clusters and the outliers in a table of measurements.");
foreach (var command in CommandList.For(args))
{
    root.Add(command);
}

var events = root.Flag("--events", "Tell progress, warnings and errors as lines of JSON, for a program to read.");
events.Recursive = true;
var help = root.Options.OfType<HelpOption>().Single();
help.Action = new HelpWithExamples((SynchronousCommandLineAction)help.Action!);

try
{
    // A file's name may start with @, so that is not read as a file of arguments.
    var parsed = root.Parse(
        args.Length == 0 ? ["--help"] : args,
        new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
    );
    Terminal.TellsJson = parsed.GetResult(events) is { Implicit: false };
    Usage.Check(parsed);
    return await parsed.InvokeAsync(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
    );
}
catch (Exception) when (Interruption.IsRequested)
{
    return Interruption.ExitCode;
}
catch (Exception failure)
{
    var usersFault =
        failure
        is InputException
            or RefusalException { Reason: not (Refusal.Unavailable or Refusal.TooMany or Refusal.Conflict) };
    var (code, message) = failure switch
    {
        InputException => ("bad-input", failure.Message),
        RefusalException => ("refused", failure.Message),
        NoModelException => ("no-model", failure.Message),
        FailureException or IOException or UnauthorizedAccessException => ("failed", failure.Message),
        OutOfMemoryException => (
            "out-of-memory",
            "The machine ran out of memory. Fit fewer rows or columns, then predict the rest."
        ),
        _ => (
            "internal",
            $"{failure.Message} ({failure.GetType().Name}; set CNMGRID_DEBUG=1 for the details to report.)"
        ),
    };
    Terminal.Tell(new ProgramEvent("error", code, message));
    if (Environment.GetEnvironmentVariable("CNMGRID_DEBUG") == "1")
    {
        Console.Error.WriteLine(failure);
    }

    return usersFault ? 2 : 1;
}

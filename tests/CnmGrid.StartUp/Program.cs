using System.Reflection;
using CnmGrid.Harness;
using CnmGrid.StartUp;

using var compiled = new CompiledMethods();
using var folder = new Folder();
Directory.SetCurrentDirectory(folder.Path);
Console.SetOut(TextWriter.Null);

string[][] commands =
[
    ["analyze", Shell.Data("iris")],
    ["analyze", Shell.Data("wine"), "--out", "wine"],
    ["analyze", Shell.Data("noise")],
    ["analyze", Shell.Data("members")],
    ["analyze", Shell.Data("customers"), "--out", "customers"],
    ["analyze", Samples.Write(Samples.Overlapping(30, 3), 300, "wide.csv")],
    ["analyze", Samples.Write(Samples.Overlapping(3, 3), 250_000, "long.csv"), "--out", "long"],
    ["fit", "long.csv", "--clusters", "1", "--structures", "EII"],
    ["fit", Shell.Data("faithful")],
    ["predict", "long", "long.csv"],
    ["rerun", "customers", "--steady", "--data", Shell.Data("customers-next")],
];
var program = Assembly.Load("cnmgrid").EntryPoint!;
foreach (var command in commands)
{
    if (program.Invoke(null, [command]) is not 0)
    {
        Console.Error.WriteLine($"'{string.Join(' ', command)}' failed, so nothing is recorded.");
        return 1;
    }
}

// The precompiler finds the other methods by itself.
var generic = (await compiled.ListAsync()).FindAll(method =>
    method.IsGenericMethod || method.DeclaringType?.IsGenericType == true
);
Profile.Write(generic, Path.Combine(Shell.Root, "src/CnmGrid.Cli/start-up.mibc"));
Console.Error.WriteLine($"Recorded {generic.Count:N0} methods.");
return 0;

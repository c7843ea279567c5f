using System.IO.Compression;
using System.Reflection;
using System.Reflection.Emit;

namespace CnmGrid.StartUp;

/// <summary>
/// Writes a list of methods in the precompiler's format, MIBC. That is a zipped assembly whose code loads their tokens.
/// </summary>
internal static class Profile
{
    public static void Write(IEnumerable<MethodBase> methods, string path)
    {
        var name = Path.GetFileName(path);
        var assembly = new PersistedAssemblyBuilder(new AssemblyName(name), typeof(object).Assembly);
        var module = assembly.DefineDynamicModule(name);
        MethodBuilder Define(string method) =>
            module.DefineGlobalMethod(method, MethodAttributes.Public | MethodAttributes.Static, typeof(void), []);

        var group = Define("Methods");
        var code = group.GetILGenerator();
        foreach (var method in methods)
        {
            var token = method is ConstructorInfo constructor
                ? module.GetMethodMetadataToken(constructor)
                : module.GetMethodMetadataToken((MethodInfo)method);
            code.Emit(OpCodes.Ldtoken, token);
            code.Emit(OpCodes.Pop);
        }

        // The index names each group by assemblies that the image must have.
        var index = Define("AssemblyDictionary").GetILGenerator();
        index.Emit(OpCodes.Ldstr, "System.Private.CoreLib;");
        index.Emit(OpCodes.Ldtoken, group);
        index.Emit(OpCodes.Pop);
        module.CreateGlobalFunctions();

        using var zip = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        using var entry = zip.CreateEntry($"{name}.dll", CompressionLevel.SmallestSize).Open();
        assembly.Save(entry);
    }
}

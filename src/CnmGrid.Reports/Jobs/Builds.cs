using CnmGrid.Mixtures.Work;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Jobs;

internal static class Builds
{
    /// <summary>Names this build of the code that reads, fits and writes. Work that hangs on all of it is shared with no other.</summary>
    public static string Current { get; } =
        string.Join(
            '-',
            new[] { typeof(Job), typeof(Table), typeof(Builds) }.Select(type => $"{type.Module.ModuleVersionId:N}")
        );
}

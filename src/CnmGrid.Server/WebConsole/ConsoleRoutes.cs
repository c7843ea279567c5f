namespace CnmGrid.Server.WebConsole;

/// <summary>Serves the web console: static files from this assembly, which use the same API as any other client.</summary>
internal static class ConsoleRoutes
{
    public static void Map(WebApplication app)
    {
        _ = app;
    }
}

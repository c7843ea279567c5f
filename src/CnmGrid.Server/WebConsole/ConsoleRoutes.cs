namespace CnmGrid.Server.WebConsole;

/// <summary>
/// Serves the web console: static files from this assembly, which use the same API as any other client.
/// </summary>
internal static class ConsoleRoutes
{
    private const string Common =
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; "
        + "form-action 'none'; frame-ancestors 'none'";

    public static void Map(WebApplication app)
    {
        var assembly = typeof(ConsoleRoutes).Assembly;
        foreach (var name in assembly.GetManifestResourceNames())
        {
            // A report carries its own styles, and its frame inherits the viewer's policy. The console itself allows
            // nothing inline, and with Trusted Types required no string can become markup in it.
            var policy =
                name == "viewer.html"
                    ? $"{Common}; style-src 'self' 'unsafe-inline'"
                    : $"{Common}; style-src 'self'; require-trusted-types-for 'script'";
            var type = Path.GetExtension(name) switch
            {
                ".html" => "text/html",
                ".css" => "text/css",
                _ => "text/javascript",
            };
            app.MapGet(name == "index.html" ? "/" : $"/console/{name}", (HttpResponse response) =>
                {
                    response.Headers.ContentSecurityPolicy = policy;
                    response.Headers.CacheControl = "no-cache";
                    response.Headers["Referrer-Policy"] = "no-referrer";
                    return Results.Stream(assembly.GetManifestResourceStream(name)!, $"{type}; charset=utf-8");
                })
                .ExcludeFromDescription();
        }
    }
}

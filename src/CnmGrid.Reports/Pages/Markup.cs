using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace CnmGrid.Reports.Pages;

/// <summary>
/// HTML or SVG under construction. Whatever is interpolated into it is escaped, unless it is itself markup.
/// </summary>
internal sealed class Markup
{
    private readonly StringBuilder _text = new();

    public Markup Add([InterpolatedStringHandlerArgument("")] Handler markup)
    {
        // The handler has written to this already.
        _ = markup;
        return this;
    }

    /// <summary>For the project's own fixed text only.</summary>
    public Markup AddTrusted(string markup)
    {
        _text.Append(markup);
        return this;
    }

    /// <summary>Opens a table that scrolls sideways where it must, by keyboard too, and its first row.</summary>
    public Markup OpenTable(string style = "") =>
        Add($"""<div class="scroll" tabindex="0"><table class="{style}"><tr>""");

    public static string Resource(string name)
    {
        using var text = new StreamReader(typeof(Markup).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }

    public override string ToString() => _text.ToString();

    [InterpolatedStringHandler]
    public readonly ref struct Handler
    {
        public Handler(int literalLength, int formattedCount, Markup target)
        {
            _ = (literalLength, formattedCount);
            Target = target;
        }

        private Markup Target { get; }

        public void AppendLiteral(string markup) => Target._text.Append(markup);

        public void AppendFormatted(Markup markup) => Target._text.Append(markup._text);

        /// <summary>With no format, a coordinate: a tenth of a pixel is enough.</summary>
        public void AppendFormatted(double value, string format = "0.#") =>
            Target._text.Append(value.ToString(format, CultureInfo.InvariantCulture));

        public void AppendFormatted(long value, string? format = null) =>
            Target._text.Append(value.ToString(format, CultureInfo.InvariantCulture));

        public void AppendFormatted(string? text) =>
            Target._text.Append(WebUtility.HtmlEncode(Wording.Printable(text ?? "")));
    }

    /// <summary>For a part that only some pages have.</summary>
    public Markup AddStyle(string name) => AddTrusted($"<style>{Resource(name)}</style>");
}

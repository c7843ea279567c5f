namespace CnmGrid.Cli.Commands;

/// <summary>
/// Each script asks the program itself, through the parser's [suggest] directive, so it never goes stale.
/// </summary>
internal sealed class CompletionCommand : ExampleCommand
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = Bash,
        ["zsh"] = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + Bash,
    };

    private const string Bash = """
        _cnmgrid() {
          local line="${COMP_LINE:0:COMP_POINT}" word="${COMP_WORDS[COMP_CWORD]}" choices
          line="${line#* }"
          choices="$("${COMP_WORDS[0]}" "[suggest:${#line}]" "$line" 2>/dev/null | grep -v '^/')"
          # With no choice left, the shell completes file names.
          [[ "$word" == -* ]] || choices="$(grep -v '^-' <<<"$choices")"
          COMPREPLY=($(compgen -W "$choices" -- "$word"))
        }
        complete -o default -F _cnmgrid cnmgrid
        """;

    public CompletionCommand()
        : base(
            "completion",
            "Print the script that completes commands and options in a shell.",
            "source <(cnmgrid completion bash)"
        )
    {
        var shell = this.Required("shell", "The shell.").AcceptOnlyFromAmong([.. Scripts.Keys]);
        SetAction(parsed => Console.WriteLine(Scripts[parsed.GetRequiredValue(shell)]));
    }
}

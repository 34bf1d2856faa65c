package e2e

import (
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (s *site) completion(shell string) string {
	kit.Mkdir(s, s.root+"/ports/www/firefox")
	kit.Write(s, s.dir+"/my.conf", "")
	s.env["PORTSDIR"] = s.root + "/ports"
	return kit.Write(s, s.root+"/"+shell+"/_buildflagsd", kit.Output(s, s.exec(program, "completion", shell)))
}

var completions = map[string]string{
	"sta": "status", "reb": "rebuild", "affected -ins": "-installed",
	"affected -reb": "-rebuild", "import -from op": "options", "explain www/fi": "www/firefox",
	"check -config my": "my.conf", "-on": "-once", "completion z": "zsh", "help imp": "import",
}

func TestBashCompletion(t *testing.T) {
	s := newSite(t)
	const script = `. "$0"; COMP_WORDS=(buildflagsd "$@"); COMP_CWORD=$#; _buildflagsd; echo "${COMPREPLY[*]}"`
	for typed, want := range completions {
		argv := append([]string{kit.Tool(t, "BASH", "bash"), "-c", script, s.completion("bash")}, strings.Fields(typed)...)
		kit.Equal(t, typed, kit.Output(t, s.exec(argv...)), want+"\n")
	}
}

// Zsh completes only on a terminal, so it drives a second zsh on one, where the program merely writes its arguments down.
func TestZshCompletion(t *testing.T) {
	s := newSite(t)
	s.completion("zsh")
	kit.Write(t, s.env["HOME"]+"/.zshrc", "fpath=("+s.root+"/zsh $fpath); autoload compinit; compinit -u -D\nbuildflagsd() { print -r -- $argv[-1] >>"+s.root+"/typed; }\n")
	script, want := "zmodload zsh/zpty; zpty shell $0 -i\n", ""
	for typed, word := range completions {
		script, want = script+"zpty -w shell $'buildflagsd "+typed+"\\t'\n", want+word+"\n"
	}
	zsh := kit.Tool(t, "ZSH", "zsh")
	s.start(s.exec(zsh, "-f", "-c", script+"zpty -w shell exit; zpty -r shell >/dev/null", zsh))
	kit.Eventually(t, "every line", func() bool { return strings.Count(kit.Read(s.root+"/typed"), "\n") == len(completions) })
	kit.Equal(t, "words", strings.ReplaceAll(kit.Read(s.root+"/typed"), "/\n", "\n"), want)
}

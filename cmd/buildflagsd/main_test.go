package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"
	_ "unsafe" // For linkname.

	"github.com/rogpeppe/go-internal/testscript"

	kit "buildflagsd/internal/dev/testkit"
)

//go:linkname prefix buildflagsd/internal/service/settings.prefix
var prefix string

func TestMain(m *testing.M) {
	prefix = "/nonexistent" // Or the program would read this machine's TOML file, and write the outputs that it names.
	testscript.Main(m, map[string]func(){"buildflagsd": main, "buildflags.awk": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Setenv("PORTSDIR", env.WorkDir+"/no-tree")
			env.Setenv("PKG_BIN", env.WorkDir+"/no-pkg")
			for _, variable := range []string{"__MAKE_CONF", "MAKECONF"} {
				env.Setenv(variable, env.WorkDir+"/etc/make.conf")
			}
			if bmake := os.Getenv("BMAKE"); bmake != "" {
				env.Setenv("BMAKE", bmake)
			}
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "bmake" {
				return false, fmt.Errorf("unknown condition %s", name)
			}
			_, err := exec.LookPath(kit.BSDMakeName())
			return err == nil || os.Getenv("BMAKE") != "" || os.Getenv("REQUIRE_TOOLS") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs a program and demands its exit code: exits CODE PROGRAM ARG...
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if err, ok := ts.Exec(args[1], args[2:]...).(*exec.ExitError); ok {
		code = err.ExitCode()
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	for _, cmd := range commands {
		help := kit.Output(t, kit.Command("/", "sh", "-c", "buildflagsd "+cmd.name+" -h"))
		kit.Contains(t, help, "usage: buildflagsd "+cmd.name, "Example:\n  "+cmd.example, "-config", "-source", "-cache")
		kit.Contains(t, cmd.example, "buildflagsd "+cmd.name)
	}
}

package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"
)

// Unset is the value that Values gives an undefined variable.
const Unset = "<unset>"

// BSDMake returns the make that judges: $BMAKE, or the one that the program would run.
func BSDMake(t testing.TB) string {
	t.Helper()
	return Tool(t, "BMAKE", BSDMakeName())
}

// BSDMakeName returns what BSD make is called on this system.
func BSDMakeName() string {
	if runtime.GOOS == "linux" || runtime.GOOS == "darwin" {
		return "bmake"
	}
	return "make"
}

// Command prepares a program with a clean environment.
func Command(dir string, argv ...string) *exec.Cmd {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir = dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "PWD=" + dir}
	return cmd
}

// A Result is how a program ended.
type Result struct {
	Stdout, Stderr string
	Code           int
}

// Run runs a program to its end.
func Run(cmd *exec.Cmd) Result {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		return Result{Stderr: err.Error(), Code: -1}
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Output returns what a program printed, provided that it ended well and complained of nothing.
func Output(t Failer, cmd *exec.Cmd) string {
	t.Helper()
	result := Run(cmd)
	if result.Code != 0 || result.Stderr != "" {
		t.Fatalf("%q in %s: exit %d\n%s%s", cmd.Args, cmd.Dir, result.Code, result.Stdout, result.Stderr)
	}
	return result.Stdout
}

// Fold turns each run of white space into one space, and trims the ends.
func Fold(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == '\t' || r == '\n' }), " ")
}

// Values asks BSD make what a makefile gives the variables in dir.
func Values(t Failer, bmake, makefile, dir string, names ...string) map[string]string {
	t.Helper()
	argv := []string{bmake, "-r", "-f", makefile}
	for _, name := range names {
		argv = append(argv, "-V", "${"+name+":U"+Unset+"}")
	}
	return ByLine(names, Output(t, Command(dir, argv...)))
}

// ByLine pairs names with the folded lines of text.
func ByLine(names []string, text string) map[string]string {
	values := map[string]string{}
	for i, line := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
		values[names[i]] = Fold(line)
	}
	return values
}

// Contains ends the test unless text holds every part.
func Contains(t Failer, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is missing from:\n%s", part, text)
		}
	}
}

// A Log collects text that another goroutine writes.
type Log struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (l *Log) Write(p []byte) (int, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.text.String()
}

// Await waits until the log holds text.
func (l *Log) Await(t Failer, text string) {
	t.Helper()
	Eventually(t, text+" in the log", func() bool { return strings.Contains(l.String(), text) })
}

// GNUMake returns $GMAKE, or GNU make under the name that it has on this system.
func GNUMake(t testing.TB) string {
	t.Helper()
	if runtime.GOOS == "linux" {
		return Tool(t, "GMAKE", "make")
	}
	return Tool(t, "GMAKE", "gmake")
}

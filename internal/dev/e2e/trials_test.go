package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

// Each trial is one situation of a user's, on a throwaway host with the real pkg and tiny ports that really build.
// It judges only outcomes. lib.sh has the steps, and the .inc files have ports that several trials share.
func TestTrials(t *testing.T) {
	tree := os.Getenv("PORTS_TREE")
	if os.Getenv("PKG") == "" || runtime.GOOS != "linux" || !kit.Exists(tree+"/devel/pecl-APCu") {
		t.Skip("the trials need Linux, a real pkg in PKG, and a whole tree in PORTS_TREE")
	}
	t.Parallel()
	// They use the default paths, which the other tests' program lacks.
	plain := kit.Dir(t) + "/buildflagsd"
	build := exec.Command("go", "build", "-o", plain, "./cmd/buildflagsd")
	build.Dir = checkout
	kit.Output(t, build)

	dir := checkout + "/internal/dev/e2e/testdata/trials"
	trials, _ := filepath.Glob(dir + "/*/*.sh")
	kit.Equal(t, "there are trials", len(trials) > 0, true)
	for _, trial := range trials {
		t.Run(strings.TrimSuffix(strings.TrimPrefix(trial, dir+"/"), ".sh"), func(t *testing.T) {
			t.Parallel()
			cmd := exec.Command("timeout", "600", "sh", checkout+"/scripts/ports-host.sh", tree, "sh", dir+"/lib.sh")
			cmd.Env = append(os.Environ(), "PROGRAM="+plain, "TRIALS="+dir, "TRIAL="+trial, "CHECKOUT="+checkout)
			if said, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(said), "ok: ") {
				t.Fatalf("%v\n%s", err, said)
			}
		})
	}
}

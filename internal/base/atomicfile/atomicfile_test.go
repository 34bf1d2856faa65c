package atomicfile

import (
	"errors"
	"os"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestFailureAtEachStepLeavesOldOrNew(t *testing.T) {
	count := len(new(replacement).steps())
	for failing := range count {
		dir := t.TempDir()
		r := &replacement{path: kit.Write(t, dir+"/f", "old"), data: []byte("new"), mode: 0o644}
		steps := r.steps()
		steps[failing] = func() error { return syscall.EIO }
		if err := r.run(steps); !errors.Is(err, syscall.EIO) {
			t.Fatalf("step %d: got %v", failing, err)
		}
		want := "old"
		if failing == count-1 { // Only the directory's sync comes after the rename.
			want = "new"
		}
		kit.Equal(t, "content", kit.Read(r.path), want)
		entries, _ := os.ReadDir(dir)
		kit.Equal(t, "files", len(entries), 1)
	}
}

func TestRewriteKeepsHardLinks(t *testing.T) {
	dir := t.TempDir()
	kit.Check(t, os.Link(kit.Write(t, dir+"/a", "old"), dir+"/b"))
	kit.Check(t, Rewrite(dir+"/a", []byte("new")))
	kit.Equal(t, "the other link", kit.Read(dir+"/b"), "new")
}

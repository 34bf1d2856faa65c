package pkg

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// A Repository is some package files with a catalogue. Pkg sees it only in the calls that are made here.
type Repository struct {
	tool Tool
	dir  string
}

// With the highest priority it wins over the user's repositories, whatever versions those have.
const repositoryConf = OwnRepository + ": { url: %q, priority: 1000000 }\n"

// Compressing the catalogue would take longer than all the rest.
const repositoryMeta = `version = 2; packing_format = "tar";`

// NewRepository makes one in a directory on the files' own file system. Whatever was there goes.
func (t Tool) NewRepository(dir string, files []string) (Repository, error) {
	r := Repository{t, dir}
	err := cmp.Or(
		os.RemoveAll(dir),
		os.MkdirAll(dir+"/All", 0o700),
		os.Mkdir(r.confDir(), 0o700),
		os.WriteFile(dir+"/wanted-meta", []byte(repositoryMeta), 0o600),
		os.WriteFile(r.confDir()+"/repo.conf", fmt.Appendf(nil, repositoryConf, "file://"+dir), 0o600))
	for _, file := range files {
		err = errors.Join(err, os.Link(file, filepath.Join(dir, "All", filepath.Base(file))))
	}
	if err != nil {
		return r, err
	}
	if err := t.do("repo", "-q", "-m", dir+"/wanted-meta", dir); err != nil {
		return r, err
	}
	return r, r.alone().do("update", "-fq")
}

func (r Repository) confDir() string { return r.dir + "/conf" }

// Remove takes away the catalogue, and leaves the files that it was made from.
func (r Repository) Remove() { os.RemoveAll(r.dir) }

// alone returns a pkg that knows no other repository, and so can bring nothing else.
func (r Repository) alone() Tool {
	t := r.tool.With("AUTOREMOVE=no", "HANDLE_RC_SCRIPTS=no", "BACKUP_LIBRARIES=yes")
	t.options = append(t.options, "-R", r.confDir())
	return t
}

// Upgrade puts the repository's packages in place of the installed ones of those names, whatever their versions.
// What pkg says goes to log. It refuses if pkg would remove any package for that.
func (r Repository) Upgrade(log *os.File, names []string) error {
	return r.change(log, "upgrade", "-CUf", names)
}

// Install is Upgrade for packages that are not there yet. They become automatic.
func (r Repository) Install(log *os.File, names []string) error {
	return r.change(log, "install", "-ACU", names)
}

var removals = lazy.Regexp(`to be REMOVED:\n((?:\t.*\n)+)`)

func (r Repository) change(log *os.File, verb, flags string, names []string) error {
	if len(names) == 0 {
		return nil
	}
	// The exit status of a dry run varies with the release, so only its text counts.
	plan, err := r.alone().output(append([]string{verb, flags + "n"}, names...)...)
	if match := removals().FindStringSubmatch(plan); match != nil {
		return fmt.Errorf("pkg would remove %s for it", strings.Join(strings.Fields(strings.ReplaceAll(match[1], ": ", "-")), ", "))
	} else if !strings.Contains(plan, "will be affected") {
		return cmp.Or(err, fmt.Errorf("pkg %s would do nothing: %.300s", verb, strings.Join(strings.Fields(plan), " ")))
	}

	args := append([]string{verb, flags + "y"}, names...)
	fmt.Fprintln(log, "pkg", strings.Join(args, " "))
	cmd := r.alone().command(args...)
	// A file, unlike a pipe, lets pkg finish even if we are killed.
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("pkg %s failed: %w", verb, err)
	}
	return nil
}

// MessagesIn returns the packages' install and upgrade messages, from all that pkg has said.
func MessagesIn(said string) string {
	if i := strings.Index(said, "=====\nMessage from "); i >= 0 {
		return strings.TrimSpace(said[i:])
	}
	return ""
}

// UpgradeOthers is the user's own pkg upgrade, at their terminal, but for the packages that the repository holds.
// Those keep the libraries that they need. The zero Repository holds none.
func (t Tool) UpgradeOthers(held Repository, stdout io.Writer, flags ...string) error {
	// Having upgraded itself, pkg looks for the new one by its name, and starts it with the same arguments.
	// It would then complain of each -o, so the settings go into the environment.
	environment := append(os.Environ(), "PATH="+filepath.Dir(t.program)+":"+os.Getenv("PATH"))
	if held.dir != "" {
		dirs, err := t.output("config", "REPOS_DIR")
		if err != nil {
			return err
		}
		all := append(strings.Split(strings.TrimSpace(dirs), "\n"), held.confDir())
		environment = append(environment, "REPOS_DIR="+strings.Join(all, ","), "BACKUP_LIBRARIES=yes", "CONSERVATIVE_UPGRADE=yes")
	}
	cmd := exec.Command(t.program, slices.Concat(t.options, []string{"upgrade"}, flags)...)
	cmd.Env = environment
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, stdout, os.Stderr
	// Some releases end a dry run with 1 if there is work to do.
	if err := cmd.Run(); err != nil && (cmd.ProcessState.ExitCode() != 1 || !slices.Contains(flags, "-n")) {
		return fmt.Errorf("pkg upgrade did not finish: %w", err)
	}
	return nil
}

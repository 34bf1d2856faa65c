package presets

import (
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
)

const (
	header        = "# buildflagsd format 1: answers to the ports framework's probes.\n"
	notePrefix    = "# left out: "
	pendingPrefix = "# being made: "
	commentEnd    = " #\n" // A final backslash would continue the comment.
	watchedSuffix = ".watched"
)

// hookTree looks like a ports tree, and its Mk/bsd.port.mk is the hook, which reads the answers and then the real framework.
// It stays when presets are withdrawn, since a make may be on its way there.
func hookTree(entry string) string { return entry + ".d" }

func hookFile(entry string) string { return ports.Framework(hookTree(entry)) }

func answersFile(entry string) string { return filepath.Join(hookTree(entry), "answers.mk") }

// Install writes presets for a run of makes that ends before the host can change.
func (s *Set) Install(cachePath string) error { return s.write(cachePath+beside.Presets, alwaysFresh) }

func (s *Set) write(entry, fresh string) error {
	notes := header
	for _, note := range s.Notes {
		notes += notePrefix + note + commentEnd
	}
	if len(s.groups) == 0 {
		return atomicfile.Write(entry, []byte(notes))
	}
	entryText, hookText := s.entryAndHookTexts(entry)
	if err := atomicfile.MkdirAll(filepath.Dir(hookFile(entry))); err != nil {
		return err
	}
	if err := atomicfile.Write(hookFile(entry), []byte(header+hookText)); err != nil {
		return err
	}
	if err := atomicfile.Write(answersFile(entry), []byte(header+s.answersText(fresh))); err != nil {
		return err
	}
	// Last, since it sends make to the others.
	return atomicfile.Write(entry, []byte(notes+entryText))
}

// Withdraw removes a cache's presets, so that the framework probes as it always did.
func Withdraw(cachePath string) {
	os.Remove(answersFile(cachePath + beside.Presets))
	os.Remove(cachePath + beside.Presets)
}

// Lend has a make that reads another cache take this one's presets, after the usual tests.
func Lend(cachePath, otherCache string) error {
	text := `.sinclude "` + maketext.IncludePath(cachePath+beside.Presets) + "\"\n"
	if _, running := filelock.Holder(cachePath + beside.DaemonLock); running {
		text = ".BFD.now=0\n" + text // As the daemon's lease would, which that make does not read.
	}
	return os.WriteFile(otherCache+beside.Presets, []byte(text), 0o600)
}

// Published is what the entry beside a cache says.
type Published struct {
	Exists, HasAnswers bool
	// Pending, unless it is "", is why a daemon is making new ones.
	Pending string
	// Notes say why some answers are missing.
	Notes []string
}

// PublishedBeside reads that entry.
func PublishedBeside(cachePath string) Published {
	text, err := os.ReadFile(cachePath + beside.Presets)
	p := Published{Exists: err == nil}
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSuffix(line, commentEnd)
		if note, found := strings.CutPrefix(line, notePrefix); found {
			p.Notes = append(p.Notes, note)
		} else if reason, found := strings.CutPrefix(line, pendingPrefix); found {
			p.Pending = reason
		} else if !strings.HasPrefix(line, "#") {
			p.HasAnswers = true
		}
	}
	return p
}

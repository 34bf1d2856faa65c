package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/lint"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
)

// A lineCheck is what check -make has said of the lines that are new to rebuild.
type lineCheck struct {
	hasWarned bool
	// clean has a hash of each line that needs no check the next time.
	clean []string
}

// checkNewLines prints the warnings. A line that changes no package may well be one that does not work.
func checkNewLines(s settings.Settings, session *rebuild.Session) (c lineCheck) {
	files := session.Present.Config
	hashes := hashesOfLines(files, session.Present.Dialogs)
	wasChecked := map[string]bool{}
	for _, hash := range session.Checked {
		wasChecked[hash] = true
	}
	isNew := map[translate.Pos]bool{}
	for line, hash := range hashes {
		if !wasChecked[hash] {
			isNew[line] = true
		}
	}

	if len(isNew) > 0 {
		findings, _ := lint.Check(files, lint.Options{ // If make cannot be asked, the plan says so.
			Tree:       s.KnownTree(),
			AskMake:    true,
			UserSource: cache.UserSource(),
			MakeConf:   realmake.Conf(),
			Ports:      session.Tree,
			OnlyLines:  isNew,
			Dialogs:    session.Present.Dialogs,
			Installed:  &session.Inventory,
		})
		for _, finding := range findings {
			fmt.Fprint(os.Stderr, finding.Format(files))
			delete(hashes, translate.Pos{File: finding.File, Line: finding.Line})
			c.hasWarned = true
		}
	}
	for _, hash := range hashes {
		c.clean = append(c.clean, hash)
	}
	slices.Sort(c.clean)
	c.clean = slices.Compact(c.clean)
	return c
}

// hashesOfLines takes in the dialogs for a line that switches options, since a new one may overrule it.
func hashesOfLines(files, dialogs []source.File) map[translate.Pos]string {
	ofDialogs := sha256.Sum256(fmt.Append(nil, dialogs))
	hashes := map[translate.Pos]string{}
	for _, file := range files {
		text, _ := translate.Decode(file.Path, file.Data)
		for i, line := range strings.Split(text, "\n") {
			if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
				continue
			}
			if strings.Contains(line, "SET") {
				line += string(ofDialogs[:])
			}
			hashes[translate.Pos{File: file.Path, Line: i + 1}] = fmt.Sprintf("%.6x", sha256.Sum256([]byte(line)))
		}
	}
	return hashes
}

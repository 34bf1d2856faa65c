package main

import (
	"fmt"
	"os"

	"golang.org/x/term"

	"buildflagsd/cache"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
	"buildflagsd/internal/service/settings"
)

func portsTree(s settings.Settings) portmake.Tree {
	return portmake.Tree{
		Tree:   ports.Tree{Dir: s.PortsTree(), Overlays: s.Overlays},
		Loader: cache.Loader(cache.Paths{Tools: settings.ToolDir()}),
		Cache:  s.Cache.Path,
		Limit:  s.Presets.Patience,
	}
}

func presentSettings(s settings.Settings) (buildsettings.Settings, error) {
	return buildsettings.Present(cache.UserSource(), s.Cache.Source, s.PortsTree())
}

func recordFile(s settings.Settings) record.File { return record.Beside(s.Cache.Path, s.PortsTree()) }

func warnOfUnknownIncludes(present buildsettings.Settings) {
	const text = "an edit of the included %q lists no port, since only make can tell which file that is; write its full path"
	for _, include := range present.Unknown {
		warn(fmt.Sprintf(text, include))
	}
}

// followMoves returns the origins under their present names, and says which have moved or gone.
func followMoves(tree ports.Tree, origins []string) []string {
	present, notes := tree.FollowAll(origins)
	printNotices(notes)
	return present
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

const clearLine = "\r\x1b[K"

// progress returns nil unless somebody is watching.
func progress() parallel.Progress {
	if !isTerminal(os.Stderr) {
		return nil
	}
	return func(done, total int) {
		if done == total {
			fmt.Fprint(os.Stderr, clearLine)
		} else if done%(1+total/500) == 0 {
			fmt.Fprintf(os.Stderr, "\rasking make: %d of %d", done, total)
		}
	}
}

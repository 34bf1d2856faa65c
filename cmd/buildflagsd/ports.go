package main

import (
	"fmt"
	"os"

	"golang.org/x/term"

	"buildflagsd/cache"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/service/settings"
)

func portsTree(s settings.Settings) portmake.Tree {
	return portmake.Tree{Dir: s.PortsTree(), Loader: cache.Loader(cache.Paths{Tools: settings.ToolDir()}), Cache: s.Cache.Path, Limit: s.Presets.Patience}
}

// progress returns nil unless somebody is watching.
func progress() parallel.Progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	return func(done, total int) {
		if done == total {
			fmt.Fprint(os.Stderr, "\r\x1b[K")
		} else if done%(1+total/500) == 0 {
			fmt.Fprintf(os.Stderr, "\rasking make: %d of %d", done, total)
		}
	}
}

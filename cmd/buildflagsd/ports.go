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

func portsTree(dir string) portmake.Tree {
	return portmake.Tree{Dir: dir, Loader: cache.Loader(cache.Paths{Tools: settings.ToolDir()})}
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

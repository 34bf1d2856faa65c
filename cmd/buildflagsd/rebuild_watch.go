package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/plan"
)

// A runWatcher shows which step is under way. At a terminal a clock runs beside it.
type runWatcher struct {
	out, progress *results
	label         string
	stopClock     func()
}

func (w *runWatcher) Fetching(count int) {
	w.progress.line(fmt.Sprintf("Fetching %d from your repositories", count))
}

func (w *runWatcher) Started(step plan.Step, number, total int) {
	w.label = fmt.Sprintf("[%d/%d] %s", number, total, step.Origin)
	w.stopClock = func() {}
	if isTerminal(os.Stderr) && step.Action == plan.Compile {
		w.stopClock = startClock(w.label + ": building for")
	} else if step.Action == plan.Compile {
		w.progress.line(w.label, ": building")
	}
}

func startClock(label string) (stop func()) {
	stopped := make(chan struct{})
	var clock sync.WaitGroup
	clock.Go(func() {
		for started := time.Now(); ; {
			fmt.Fprint(os.Stderr, clearLine+label+" ", time.Since(started).Round(time.Second))
			select {
			case <-time.After(time.Second):
			case <-stopped:
				fmt.Fprint(os.Stderr, clearLine)
				return
			}
		}
	})
	return func() {
		close(stopped)
		clock.Wait()
	}
}

func (w *runWatcher) Finished(outcome rebuild.Outcome) {
	w.stopClock()
	took := outcome.Took.Round(time.Second).String()
	if outcome.Why == "" {
		w.progress.line(w.label, ": installed after ", took)
		return
	}
	w.progress.line(w.label, ": not installed, after ", took, ": ", outcome.Why)
	if outcome.Log != "" {
		w.progress.line("The end of ", outcome.Log, ":")
		for _, line := range lastLines(outcome.Log) {
			w.progress.line(fmt.Sprintf("  | %.300s", line))
		}
	}
}

func (w *runWatcher) Added(steps []plan.Step) {
	w.out.line("Also ", totalsOf(plan.Plan{Steps: steps}))
	printSteps(w.out, steps)
}

func lastLines(path string) []string {
	const mostLines, mostBytes = 15, 64 << 10
	log, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer log.Close()
	log.Seek(-mostBytes, io.SeekEnd) // In a shorter log this fails, and stays at the start.
	text, _ := io.ReadAll(log)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return lines[max(0, len(lines)-mostLines):]
}

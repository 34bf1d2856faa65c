package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/affected"
)

// mostReasons keeps the plan short. affected -installed -diff has all.
const mostReasons = 4

func printPlan(plan *rebuild.Plan) {
	for _, note := range plan.Notes {
		notice(note)
	}
	switch {
	case len(plan.Jobs) > 0:
		fmt.Printf("To rebuild (%d):\n", len(plan.Jobs))
	case len(plan.PassedOver) > 0:
	case plan.IsLimited():
		fmt.Println("Nothing to rebuild: those packages match your settings.")
	default:
		fmt.Println("Nothing to rebuild: the installed packages match your settings.")
	}
	for _, job := range plan.Jobs {
		printJob(job)
	}
	if len(plan.PassedOver) > 0 {
		fmt.Printf("To pass over (%d):\n", len(plan.PassedOver))
	}
	for _, outcome := range plan.PassedOver {
		fmt.Printf("  %s: %s\n", outcome.Origin, outcome.Why)
	}
}

func printJob(job *rebuild.Job) {
	fmt.Println("  " + job.Origin)
	old, successor := job.Becomes()
	if old != "" {
		fmt.Printf("      %s becomes %s\n", old, successor)
	}
	var reasons []string
	for _, effect := range job.Effects {
		if old == "" || !strings.HasPrefix(effect.Text, "name: ") || len(job.Effects) == 1 {
			reasons = append(reasons, withPlace(effect))
		}
	}
	if job.Doubt != nil {
		reasons = append(reasons, fmt.Sprintf("to be safe: %v", job.Doubt))
	}
	if len(reasons) > mostReasons+1 {
		reasons = append(reasons[:mostReasons], fmt.Sprintf("and %d more", len(reasons)-mostReasons))
	}
	for _, reason := range reasons {
		fmt.Println("      " + reason)
	}
	if job.Missing != nil {
		fmt.Println("      make will first build the missing " + strings.Join(job.Missing, " "))
	}
}

func withPlace(effect affected.Effect) string {
	if effect.Place == "" {
		return effect.Text
	}
	return effect.Text + ", " + effect.Place
}

func printReport(report rebuild.Report, hadJobs bool) {
	for _, outcome := range report.Built {
		fmt.Println("Built:", outcome.Origin)
	}
	for _, outcome := range report.Failed {
		fmt.Printf("Failed: %s: %s", outcome.Origin, outcome.Why)
		if outcome.Log != "" {
			fmt.Print("; see " + outcome.Log)
		}
		fmt.Println()
	}
	if hadJobs { // Or else the plan has just said it.
		for _, outcome := range report.PassedOver {
			fmt.Printf("Passed over: %s: %s\n", outcome.Origin, outcome.Why)
		}
	}
	for _, set := range report.Kept {
		if set.Renamed {
			fmt.Printf("Kept until its dependents are rebuilt: the files that %s had under its old name\n", set.Successor)
			continue
		}
		for _, file := range set.Files {
			fmt.Println("Kept while a package needs it:", file.Path)
		}
	}
}

func sayInterrupted() {
	fmt.Fprintln(os.Stderr)
	notice("interrupted; no package was lost, and the next rebuild does what is left")
}

// A buildWatcher shows which port is building. At a terminal a clock runs beside it.
type buildWatcher struct {
	label     string
	stopClock func()
}

func (w *buildWatcher) Started(job *rebuild.Job, number, total int) {
	w.label = fmt.Sprintf("[%d/%d] %s", number, total, job.Origin)
	if isTerminal(os.Stderr) {
		w.stopClock = startClock(w.label + ": building for")
	} else {
		w.stopClock = func() {}
		fmt.Fprintln(os.Stderr, w.label+": building")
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

func (w *buildWatcher) Finished(outcome rebuild.Outcome) {
	w.stopClock()
	took := outcome.Took.Round(time.Second)
	if outcome.Why == "" {
		fmt.Fprintf(os.Stderr, "%s: installed after %v\n", w.label, took)
		return
	}
	fmt.Fprintf(os.Stderr, "%s: failed after %v: %s\n", w.label, took, outcome.Why)
	if outcome.Log != "" {
		fmt.Fprintf(os.Stderr, "The end of %s:\n", outcome.Log)
		for _, line := range lastLines(outcome.Log) {
			fmt.Fprintf(os.Stderr, "  | %.300s\n", line)
		}
	}
}

func (w *buildWatcher) Added(job *rebuild.Job) {
	fmt.Println("Also to rebuild:")
	printJob(job)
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

package main

import (
	"fmt"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

func printChange(change affected.Change, tree ports.Tree, withReasons bool) {
	fmt.Println(change.Origin)
	if !source.StatOf(tree.PortDir(change.Origin)).Exists() {
		notice(fmt.Sprintf("%s is not in %s", change.Origin, tree.Dir))
	} else if change.Doubt != nil {
		notice(fmt.Sprintf("%s is listed to be safe: %v", change.Origin, change.Doubt))
	}
	if !withReasons {
		return
	}
	for _, d := range change.Differences {
		fmt.Println("\t" + describeDifference(d, change.Effects != nil))
	}
	for _, effect := range change.Effects {
		fmt.Println("\t" + effect.Text)
	}
	for _, file := range change.Files {
		fmt.Println("\tchanged in " + file)
	}
}

// describeDifference gives "CFLAGS: -O2 -> -O3". Beside effects it is brief, and names its line.
func describeDifference(d affected.Difference, isBesideEffects bool) string {
	if d.Old == nil && d.New == nil {
		return d.Name + ": " + d.Note
	}
	old, present := "(undefined)", "(undefined)"
	if d.Old != nil {
		old = *d.Old
	}
	if d.New != nil {
		present = *d.New
	}
	if !isBesideEffects {
		return fmt.Sprintf("%s: %s -> %s", d.Name, old, present)
	}
	old, present = shortened(strings.Fields(old), strings.Fields(present))
	return affected.Effect{Text: fmt.Sprintf("%s: %s -> %s", d.Name, old, present), Place: d.Place}.String()
}

// shortened keeps only a few of the words that both values begin or end with.
func shortened(was, now []string) (string, string) {
	const context = 3
	start, end, shorter := 0, 0, min(len(was), len(now))
	for start < shorter && was[start] == now[start] {
		start++
	}
	for start+end < shorter && was[len(was)-1-end] == now[len(now)-1-end] {
		end++
	}
	cut := func(words []string) string {
		if end > context+1 {
			words = append(words[:len(words)-end+context], "...")
		}
		if start > context+1 {
			words = append([]string{"..."}, words[start-context:]...)
		}
		return strings.Join(words, " ")
	}
	return cut(was), cut(now)
}

package cache

import (
	"bytes"
	"context"
	"path/filepath"
	"sort"
	"strings"
	"time"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// trialLimit bounds each make of a trial, since a config may run any command.
const trialLimit = 2 * time.Second

// A trial has real make read a translation before every make on the machine does.
type trial struct {
	ctx           context.Context
	bmake         realmake.Make
	source, spare string
	environment   []string
}

// A verdict is how one make ended. After a time-out it is neither accepted nor rejected.
type verdict struct {
	accepted, rejected bool
	stderr             string
}

// tried returns t, or else a copy with an error if make rejects t and accepts the last good translation.
func (c *Cache) tried(ctx context.Context, t *translation, old []byte) *translation {
	if !c.config.Trial || t.err != nil || bytes.Equal(t.text, old) {
		return t
	}
	good := c.lastGood(old)
	bmake, err := realmake.Find()
	if err != nil || good == nil || bytes.Equal(t.text, good) {
		return t
	}
	tr := trial{ctx: ctx, bmake: bmake, source: c.config.Source, spare: filepath.Dir(c.config.Path)}
	if !c.private {
		tr.environment = realmake.CleanEnvironment() // What all users get must not depend on who refreshes it.
	}
	first := tr.read(t.text)
	if !first.rejected || !tr.read(good).accepted {
		return t
	}
	nodes, _ := source.Parse(t.snapshot.Files) // It has just been translated.
	fault := tr.blame(nodes, first)
	return &translation{
		snapshot: t.snapshot, resolved: t.resolved, mayMend: filesThatMayMend(nodes),
		err: translate.ErrorList{source.Quote(t.snapshot.Files, fault)},
	}
}

func (tr trial) read(text []byte) verdict {
	ctx, cancel := context.WithTimeout(tr.ctx, trialLimit)
	defer cancel()
	script := realmake.Script{Config: text, Loader: Loader(Paths{}), Environment: tr.environment, Spare: tr.spare}
	stderr, err := tr.bmake.Until(ctx).Try(script)
	complained := len(realmake.Complaints(stderr)) > 0
	return verdict{accepted: err == nil, rejected: err != nil && ctx.Err() == nil && complained, stderr: stderr}
}

func (tr trial) blame(nodes []translate.Node, rejection verdict) translate.Error {
	fault := func(pos translate.Pos, complaint string) translate.Error {
		return translate.Error{
			Pos:     pos,
			Message: "make rejects this: " + complaint,
			Hint: "it would stop every make on this machine, so it is not published; " +
				"mend it, or move it into the location that it is meant for",
		}
	}
	resolve := translate.ResolveIn("/")
	var marker realmake.Marker
	for _, complaint := range marker.Blame(tr.read(realmake.Text(marker.Mark(nodes), resolve)).stderr) {
		if !complaint.IsWarning {
			return fault(complaint.Pos, complaint.Text)
		}
	}
	// Make stumbled later, over a value such as that of THREADS. Find the statement that brings it about.
	culprit := sort.Search(len(nodes), func(i int) bool { return tr.read(realmake.Text(nodes[:i+1], resolve)).rejected })
	complaint := strings.Join(realmake.Complaints(rejection.stderr), "; ")
	if culprit == len(nodes) || tr.read(nil).rejected {
		return fault(translate.Pos{File: tr.source, Line: 1, Column: 1}, complaint) // Make.conf needs what is no longer there.
	}
	return fault(nodes[culprit].Position(), complaint)
}

// filesThatMayMend returns the files besides the sources whose change calls for another trial.
func filesThatMayMend(nodes []translate.Node) []source.Stat {
	stats := []source.Stat{source.StatOf(realmake.Conf())}
	for node := range translate.Walk(nodes) {
		if d, ok := node.(*translate.Directive); ok && d.IsInclude() {
			if path := maketext.Unquote(d.Args); filepath.IsAbs(path) && !maketext.HasExpression(path) {
				stats = append(stats, source.StatOf(path))
			}
		}
	}
	return stats
}

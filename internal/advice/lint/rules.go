package lint

import "buildflagsd/internal/host/ports"

// A rule looks for one kind of mistake, and reports it with checker.warn.
//
// To add one:
//
//  1. Write its function in the file of its code; rule_ignored_knob.go is a small one to copy.
//     It loops over all c.statements, or over c.statementsForPorts() if the mistake matters only in a port.
//  2. List it below.
//  3. Describe the code in docs/man/buildflags.conf.5.
//  4. Add a case to TestEachWarning, or to internal/dev/e2e/testdata/mistakes.toml if it needs a tree or make.
//  5. Run go test ./internal/advice/lint ./internal/dev/e2e -run 'Each'.
type rule struct {
	code  string
	needs need
	check func(*checker)
}

// A need is what must be there for a rule to run.
type need int

const (
	nothing need = iota
	// soundBlocks is a config without syntax errors. After one, a block may have swallowed its neighbours.
	soundBlocks
	// portsTree is that, and a tree with a framework.
	portsTree
	// realMake is a config without errors, and check -make.
	realMake
	// realPorts is that, and ports that make could evaluate.
	realPorts
)

// rules run in this order. Many pass over a line that an earlier one has warned
// of, so the rule that knows the cause stands before one that sees a symptom.
var rules = []rule{
	// The files.
	{"syntax", nothing, (*checker).syntax},
	{"unreadable-output", nothing, (*checker).outputForDsynth},
	{"writable", nothing, (*checker).writableSources},
	{"ignored-file", nothing, (*checker).ignoredDropIns},
	{"writable", nothing, (*checker).writableCache},
	{"exposed", nothing, (*checker).exposedSources},

	// How a line is written.
	{"too-early", soundBlocks, (*checker).variablesWithoutValue},
	{"too-early", soundBlocks, (*checker).testsForTheDefaultFlavor},
	{"operator", nothing, (*checker).mistypedOperators},
	{"shell-habit", nothing, (*checker).shellHabits},
	{"long-value", nothing, (*checker).statementsInAValue},
	{"placeholder", nothing, (*checker).placeholders},
	{"typographic-quote", nothing, (*checker).typographicQuotes},
	{"quoted-list", nothing, (*checker).quotedLists},
	{"recursive", nothing, (*checker).recursiveVariables},
	{"relative-include", nothing, (*checker).relativeIncludes},

	// What a line sets.
	{"own-switch", soundBlocks, (*checker).wrappersThatDoNotWork},
	{"wrkdirprefix", nothing, (*checker).workDirPrefix},
	{"threads-value", soundBlocks, (*checker).threadsWithoutNumber},
	{"threads-ports", soundBlocks, (*checker).threadsForPorts},
	{"late-default", nothing, (*checker).lateDefaults},
	{"repeats-default", soundBlocks, (*checker).repeatedDefaults},
	{"knob-no", nothing, (*checker).knobsSetToNo},
	{"ignored-knob", nothing, (*checker).ignoredKnobs},
	{"shell-everywhere", soundBlocks, (*checker).shellsInEveryMake},
	{"wrong-file", nothing, (*checker).settingsOfOtherFiles},
	{"list-words", nothing, (*checker).wordsCutOffAList},
	{"operator", nothing, (*checker).missingOperators},

	// Locations.
	{"never-matches", soundBlocks, (*checker).parentheses},
	{"always-matches", soundBlocks, (*checker).exclusionsJoinedByOr},
	{"never-matches", soundBlocks, (*checker).treesThatSynthLacks},
	{"no-match", soundBlocks, (*checker).treesOfOtherSystems},
	{"never-matches", soundBlocks, (*checker).misspeltPaths},
	{"no-match", soundBlocks, (*checker).misspeltTrees},
	{"joined-patterns", soundBlocks, (*checker).joinedPatterns},
	{"never-matches", soundBlocks, (*checker).impossibleLocations},
	{"never-matches", portsTree, (*checker).workDirsWithoutMakeConf},
	{"tree-only", soundBlocks, (*checker).treesWithoutTheirPorts},
	{"never-matches", soundBlocks, (*checker).portsOutsideTheOuterBlock},
	{"no-match", soundBlocks, (*checker).portsThatDoNotExist},

	// Names and values, against the tree.
	{"in-make-conf", soundBlocks, (*checker).linesInMakeConf},
	{"unknown-version", portsTree, (*checker).unknownVersions},
	{"unknown-port", portsTree, (*checker).optionsOfUnknownPorts},
	{"unknown-port", portsTree, (*checker).unknownOrigins},
	{"unknown-option", portsTree, (*checker).optionsInNoMakefile},
	{"old-knob", portsTree, (*checker).oldKnobs},
	{"forced-flavor", portsTree, (*checker).forcedFlavors},
	{"unknown-name", portsTree, (*checker).misspeltNames},

	// Lines against each other.
	{"overridden", soundBlocks, (*checker).overriddenLines},
	{"conflict", soundBlocks, (*checker).conflicts},

	// What make and the ports say.
	{"make", realMake, (*checker).complaintsOfMake},
	{"missing-patch", soundBlocks, (*checker).missingPatches},
	{"unknown-cpu", realPorts, (*checker).unknownCPUTypes},
	{"installed-version", realPorts, (*checker).versionsThatAreInstalledOtherwise},
	{"old-knob", realPorts, (*checker).knobsThatPortsObjectTo},
	{"port-refuses", realPorts, (*checker).refusals},
	{"port-warns", realPorts, (*checker).warningsOfPorts},
	{"unknown-option", realPorts, (*checker).optionsThatPortsLack},
	{"not-taken", realPorts, (*checker).optionsNotTaken},
	{"unknown-name", realPorts, (*checker).variablesThatPortsIgnore},
	{"port-overrides", realPorts, (*checker).settingsThatPortsOverride},
}

func (c *checker) offers(n need) bool {
	switch n {
	case soundBlocks:
		return c.blocksAreSound
	case portsTree:
		return c.blocksAreSound && (ports.HasFramework(c.Tree) || ports.IsPkgsrc(c.Tree))
	case realMake:
		return c.AskMake && len(c.syntaxErrors) == 0
	case realPorts:
		return c.offers(realMake) && c.makeErr == nil && c.survey() != nil
	}
	return true
}

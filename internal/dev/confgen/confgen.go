// Package confgen draws random configurations for property tests. Each comes
// with a model of what every directory should get, which shares no code with
// the product.
package confgen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// Names are the variables that configurations set.
var Names = []string{"A", "B", "C", "K"}

// Origins are the ports that configurations speak of, under ROOT/ports.
var Origins = []string{"www/a", "www/b", "www/ab", "x11/a", "x11/c1", "lang/c2", "lang/d"}

// Values are the defined variables of one directory.
type Values map[string]string

// A Statement is some text, and what it does in a directory.
type Statement struct {
	Text  string
	apply func(dir string, values Values)
}

// A Config is a list of statements.
type Config []Statement

func (c Config) String() string {
	var text strings.Builder
	for _, statement := range c {
		text.WriteString(statement.Text)
	}
	return text.String()
}

func (c Config) apply(dir string, values Values) {
	for _, statement := range c {
		statement.apply(dir, values)
	}
}

// In returns what make should find in dir, with unset for the undefined.
func (c Config) In(dir, unset string) map[string]string {
	values := Values{}
	c.apply(dir, values)
	for _, name := range Names {
		if _, defined := values[name]; !defined {
			values[name] = unset
		}
	}
	return values
}

// Draw returns a configuration for the tree at root/ports.
func Draw(t *rapid.T, root string) Config { return drawer{t, root}.list(0, 8) }

type drawer struct {
	*rapid.T
	root string
}

func (d drawer) pick(options ...string) string { return rapid.SampledFrom(options).Draw(d.T, "") }

func (d drawer) upTo(n int) int { return rapid.IntRange(0, n).Draw(d.T, "") }

func (d drawer) list(depth, most int) Config {
	var list Config
	for range 1 + d.upTo(most-1) {
		kinds := []string{"assign", "assign", "knob", "undef", "block", "block", "run", "if"}
		if depth > 1 {
			kinds = kinds[:4]
		}
		switch name := d.pick(Names...); d.pick(kinds...) {
		case "assign":
			list = append(list, d.assignment(name))
		case "knob":
			list = append(list, Statement{name + d.pick(" ", "\n"), func(_ string, v Values) { v[name] = "yes" }})
		case "undef":
			list = append(list, Statement{"!" + name + d.pick(" ", "\n"), func(_ string, v Values) { delete(v, name) }})
		case "block":
			text, matches := d.location()
			list = append(list, d.block(text, matches, depth))
		case "run":
			list = append(list, d.perPortBlocks()...)
		case "if":
			list = append(list, d.conditional(name, depth))
		}
	}
	return list
}

func (d drawer) assignment(name string) Statement {
	operator, value := d.pick("=", "+=", "+=", "?=", ":="), d.pick("1", "x", "-O2", "a/b")
	text := name + operator + value + d.pick(" ", "\n", " # note\n")
	if d.upTo(1) == 1 {
		text = name + d.pick("", " ") + operator + d.pick(" ", "\t") + value + d.pick(" ", " \\\n\t") + "-g\n"
		value += " -g"
	}
	return Statement{text, func(_ string, v Values) {
		switch old, defined := v[name]; {
		case defined && operator == "+=":
			v[name] = old + " " + value
		case !defined || operator != "?=":
			v[name] = value
		}
	}}
}

// perPortBlocks draws the runs that the cache regroups.
func (d drawer) perPortBlocks() Config {
	var run Config
	for range 4 + d.upTo(8) {
		text, matches := d.pattern(d.pick("*/", d.root+"/ports/") + d.pick(Origins...))
		run = append(run, d.block(text, matches, 1))
	}
	return run
}

func (d drawer) block(location string, matches func(string) bool, depth int) Statement {
	body, otherwise := d.list(depth+1, 3), Config{}
	text := location + d.pick(" {", "{\n", "\n{ ") + body.String()
	if d.upTo(7) == 7 {
		otherwise = d.list(depth+1, 2)
		text += "\n.else\n" + otherwise.String()
	}
	return Statement{text + "}\n", either(func(dir string, _ Values) bool { return matches(dir) }, body, otherwise)}
}

func (d drawer) conditional(name string, depth int) Statement {
	other := d.pick(Names...)
	has := func(v Values, name string) bool { _, defined := v[name]; return defined }
	tests := []struct {
		text  string
		holds func(string, Values) bool
	}{
		{"defined(%[1]s)", func(_ string, v Values) bool { return has(v, name) }},
		{"!defined(%s) && defined(%s)", func(_ string, v Values) bool { return !has(v, name) && has(v, other) }},
		{`"${%s}" == "x" || !(defined(%s))`, func(_ string, v Values) bool { return v[name] == "x" || !has(v, other) }},
		{`"${%[1]s}" != "yes"`, func(_ string, v Values) bool { return v[name] != "yes" }},
	}
	first, second := tests[d.upTo(3)], tests[d.upTo(3)]
	a, b, c := d.list(depth+1, 2), d.list(depth+1, 2), d.list(depth+1, 2)
	text := fmt.Sprintf("\n.if %s\n%s\n.elif %s\n%s\n.else\n%s\n.endif\n",
		fmt.Sprintf(first.text, name, other), a, fmt.Sprintf(second.text, name, other), b, c)
	return Statement{text, either(first.holds, a, Config{{apply: either(second.holds, b, c)}})}
}

func either(holds func(string, Values) bool, then, otherwise Config) func(string, Values) {
	return func(dir string, v Values) {
		if holds(dir, v) {
			then.apply(dir, v)
		} else {
			otherwise.apply(dir, v)
		}
	}
}

func (d drawer) location() (string, func(string) bool) {
	var text string
	var alternatives [][]func(string) bool
	for i := range 1 + d.upTo(2) {
		operator := d.pick(" | ", "|\n", " & ", "&")
		if i == 0 || strings.Contains(operator, "|") {
			alternatives = append(alternatives, nil)
		}
		if i > 0 {
			text += operator
		}
		pattern, matches := d.pattern(d.pick("", "", "!") + d.pick("*/", d.root+"/ports/") +
			d.pick("*", "www/*", "x11*", "*/a", "www/a", "www/?", "*/c[0-9]", "*/[^a]*", "lang/d", "*/work/*"))
		text += pattern
		alternatives[len(alternatives)-1] = append(alternatives[len(alternatives)-1], matches)
	}
	return text, func(dir string) bool {
		return slices.ContainsFunc(alternatives, func(all []func(string) bool) bool {
			return !slices.ContainsFunc(all, func(matches func(string) bool) bool { return !matches(dir) })
		})
	}
}

func (d drawer) pattern(text string) (string, func(string) bool) {
	glob, negated := strings.CutPrefix(text, "!")
	re := regexp.MustCompile("^" + strings.NewReplacer("*", ".*", "?", ".", ".", `\.`, "+", `\+`).Replace(glob) + "$")
	return text, func(dir string) bool { return re.MatchString(dir) != negated }
}

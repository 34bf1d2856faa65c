package dialect

import (
	"slices"
	"strings"
)

// dmake splits a function's parameters at commas before it expands them, so
// each must be an operand. Its .IF parses the expanded text, so a condition
// expands to a letter at most.
type dmake struct {
	*Printer
	usesShell bool
}

func (d *dmake) directory() string { return "MAKEDIR" }

var braceDoubler = strings.NewReplacer("{", "{{", "}", "}}")

// plain refuses what dmake would take for a text diversion or a continuation.
func (d *dmake) plain(text string) (string, bool) {
	return braceDoubler.Replace(text), !strings.Contains(text, "<+") && !strings.HasSuffix(text, `\`)
}

func (d *dmake) join(function string, conditions []string) string {
	return "$(" + function + " " + strings.Join(conditions, " ") + ")"
}

func (d *dmake) not(condition string) string { return "$(not " + condition + ")" }

// defined can only ask for a value, since dmake cannot tell undefined from empty.
func (d *dmake) defined(name string) string { return "$(!null,$(" + name + ") t)" }

func (d *dmake) equal(left, right string) string { return "$(eq,@" + left + ",@" + right + " t)" }

func (d *dmake) contains(whole, part string) string {
	return "$(!eq," + d.helper("$(subst,"+part+", "+whole+")") + "," + whole + " t)"
}

func (d *dmake) replace(operand, old, new string) string {
	return "$(subst," + old + "," + new + " " + operand + ")"
}

// shellDirectory lets the shell find MAKEDIR, where it runs, so there is nothing to quote.
func (d *dmake) shellDirectory() string {
	d.usesShell = true
	return "LC_ALL=C; cd -P .; d=$$PWD;"
}

func (d *dmake) branch(first bool, condition string) {
	switch {
	case first:
		d.line(".IF ", condition)
	case condition == "":
		d.line(".ELSE")
	default:
		d.line(".ELIF ", condition)
	}
}

func (d *dmake) end() { d.line(".END") }

func (d *dmake) assign(a Assign, name, value string) {
	set := func(operator, value string) { d.line(strings.TrimRight(name+" "+operator+" "+value, " ")) }
	switch {
	case a.Operator == "!=":
		d.usesShell = true
		if strings.ContainsAny(value, "(){}") {
			value = d.helper(value)
		}
		set(":=", "$(shell +- "+value+")") // As BSD make does: always a shell, and carry on if it fails.
	case a.Operator == "?=":
		set("*=", value)
		if d.flow.undefined[a.Name] { // *= leaves alone a macro that was only emptied.
			d.branch(true, d.not(d.defined(name)))
			set("=", value)
			d.end()
		}
	case a.Operator == ":=" && strings.ContainsAny(value, "${}"):
		set("=", value) // References are frozen already, and a later += would expand the rest twice.
	default:
		set(a.Operator, value)
	}
}

func (d *dmake) undef(name string) { d.line(name, " =") }

// freeze expands inside an .IF, which spares a warning when the macro is set again.
func (d *dmake) freeze(helper, reference string) {
	d.line(".IF $(assign ", helper, " := ", reference, ")")
	d.end()
}

// prologue lets the environment in, as the other makes do, and names a shell,
// which a startup makefile may not have done yet.
func (d *dmake) prologue() {
	for _, name := range slices.Compact(slices.Sorted(slices.Values(d.names))) {
		if exportable().MatchString(name) && name != d.directory() {
			d.branch(true, d.not(d.defined(name)))
			d.line(".IMPORT .IGNORE : ", name)
			d.end()
		}
	}
	if d.usesShell || d.globs != nil {
		d.line("SHELL *:= /bin/sh")
		d.line("SHELLFLAGS *:= -ce")
		d.line("SHELLMETAS *:= |();&<>?*][$$:\\\\#`'\"")
	}
}

func (d *dmake) directive(name, args string) bool {
	switch file, optional, isInclude := d.includedFile(name, args); {
	case isInclude:
		attributes := ".NOINFER"
		if optional {
			attributes += " .IGNORE"
		}
		d.line(".INCLUDE ", attributes, ` : "`, file, `"`)
	case name == "export" && args != "":
		d.line(".EXPORT : ", d.respell(args, nil))
	default:
		return false
	}
	return true
}

package dialect

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

type gnu struct {
	*Printer
	appended []string // Variables that a parent make may have appended to already.
}

func (g *gnu) directory() string { return "CURDIR" }

// plain parts backslashes from a following #, before which GNU make would halve them.
func (g *gnu) plain(text string) (string, bool) {
	return strings.ReplaceAll(text, `\\\#`, `\\$(strip )\#`), true
}

func (g *gnu) join(function string, conditions []string) string {
	return "$(" + function + " " + strings.Join(conditions, ",") + ")"
}

func (g *gnu) not(condition string) string { return "$(if " + condition + ",,1)" }

func (g *gnu) defined(name string) string { return "$(filter-out undefined,$(origin " + name + "))" }

func (g *gnu) equal(left, right string) string {
	return g.join("and", []string{g.contains("@"+left, "@"+right), g.contains("@"+right, "@"+left)})
}

func (g *gnu) contains(whole, part string) string { return "$(findstring " + part + "," + whole + ")" }

func (g *gnu) replace(operand, old, new string) string {
	return "$(subst " + old + "," + new + "," + operand + ")"
}

func (g *gnu) shellDirectory() string { return "LC_ALL=C; d=" + g.quote("$(CURDIR)") + ";" }

func (g *gnu) branch(first bool, condition string) {
	switch {
	case first:
		g.line("ifneq (", condition, ",)")
	case condition == "":
		g.line("else")
	default:
		g.line("else ifneq (", condition, ",)")
	}
}

func (g *gnu) end() { g.line("endif") }

var exportable = lazy.Regexp(`^[A-Za-z_]\w*$`)

func (g *gnu) assign(a Assign, name, value string) {
	operator := strings.TrimPrefix(a.Operator, ":") // References are frozen already.
	g.line(strings.TrimRight(name+" "+operator+" "+value, " "))
	if operator == "+=" && exportable().MatchString(name) {
		if !slices.Contains(g.appended, name) {
			g.appended = append(g.appended, name)
		}
		g.line(g.added(name), " += ", value)
	} else if operator != "?=" && slices.Contains(g.appended, name) {
		g.line(g.added(name), " =")
	}
}

// added names the variable that tells a sub-make what this make appended.
func (g *gnu) added(name string) string { return "BF_" + g.ID + "_" + name }

// prologue takes back what the parent make appended. GNU make exports the new
// value of a variable that came from the environment, so it would pile up.
func (g *gnu) prologue() {
	for _, name := range g.appended {
		added, inherited := g.added(name), g.newHelper()
		g.line("ifeq ($(origin ", name, ") $(origin ", added, "),environment environment)")
		// It stands last, unless the parent's makefile appended more.
		text := "$(strip ) $(strip $(value " + added + ")) "
		g.line(inherited, " := ", g.replace(" $(strip $(value "+name+")) "+endMark, text+endMark, ""))
		g.branch(true, g.contains("$("+inherited+")", endMark))
		g.line(inherited, " := ", g.replace(g.replace(" $("+inherited+")", text, " "), endMark, ""))
		g.end()
		g.line(name, " = $(strip $(", inherited, "))")
		g.line("endif")
		g.line("export ", added, " =")
	}
}

func (g *gnu) undef(name string) { g.line("undefine ", name) }

func (g *gnu) freeze(helper, reference string) { g.line(helper, " := ", reference) }

func (g *gnu) directive(name, args string) bool {
	switch file, optional, isInclude := g.includedFile(name, args); {
	case isInclude:
		keyword := "include"
		if optional {
			keyword = "-include"
		}
		g.line(keyword, ` $(subst $(strip ) ,\ ,`, g.operand(file), ")")
	case maketext.IsMessage(name):
		g.line("$(", name, " ", g.operand(g.respell(args, nil)), ")")
	case name == "export" && args != "":
		for name := range strings.FieldsSeq(args) {
			name = g.name(name)
			g.branch(true, g.defined(name)) // Or export would define it.
			g.line("export ", name)
			g.end()
		}
	default:
		return false
	}
	return true
}

// includedFile accepts a quoted name that the other makes would not take for a pattern.
func (p *Printer) includedFile(name, args string) (file string, optional, ok bool) {
	file = maketext.Unquote(args)
	if !maketext.IsInclude(name) || file == args || strings.ContainsAny(maketext.WithoutExpressions(file), `*?[\`) {
		return "", false, false
	}
	return p.respell(file, nil), name != "include", true
}

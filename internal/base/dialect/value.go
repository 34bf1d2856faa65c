package dialect

import (
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

var suffixSubstitution = lazy.Regexp(`^:\.\w+=[\w.]*$`)

// respell converts make text. Each reference goes through each, unless that is nil.
func (p *Printer) respell(text string, each func(name, reference string) string) string {
	var b strings.Builder
	for _, piece := range maketext.Split(text) {
		if !piece.Expression {
			plain, ok := p.plain(piece.Text)
			if !ok {
				p.Unsupported("the text "+maketext.Excerpt(piece.Text), keepForBSD)
			}
			b.WriteString(plain)
			continue
		}
		name, modifiers := piece.Variable()
		if modifiers != "" && !suffixSubstitution().MatchString(modifiers) || p.Dmake && strings.HasSuffix(modifiers, "=") {
			p.Unsupported("the modifier in "+maketext.Excerpt(piece.Text),
				"write the result out, or use a location in place of ${.CURDIR:M}")
			continue
		}
		if name == ".CURDIR" {
			name = p.directory()
		}
		name = p.name(name)
		reference := "$(" + name + modifiers + ")"
		if each != nil {
			reference = each(name, reference)
		}
		b.WriteString(reference)
	}
	return b.String()
}

var setByBSDMake = []string{"MACHINE", "MACHINE_ARCH", "MAKE_VERSION"}

func (p *Printer) name(name string) string {
	forbidden := " \t\\,"
	if p.Dmake {
		forbidden += "+"
	}
	_, assigned := p.flow.pending[name]
	if name == "" || name[0] == '.' || slices.Contains(setByBSDMake, name) && !assigned || p.Dmake && name == "include" ||
		strings.ContainsAny(maketext.WithoutExpressions(name), forbidden) {
		p.Unsupported("the variable "+maketext.Excerpt(name), keepForBSD)
		return name
	}
	p.names = append(p.names, name)
	return p.respell(name, nil)
}

// Assign keeps every variable lazy, as BSD make's are, and has := freeze
// each reference in a helper. A reference to an undefined variable stays one.
func (p *Printer) Assign(a Assign) {
	defer p.flow.record(a, p.depth == 0)
	name := p.name(a.Name)
	if a.Operator != ":=" {
		p.assign(a, name, p.respell(a.Value, nil))
		return
	}
	if late := p.flow.lateBehind(a); late != "" {
		p.Unsupported("this :=, which reaches "+late+" through another variable and before it is surely set,",
			"set "+late+" outside any block before this line, or write =")
	}
	p.assign(a, name, p.respell(a.Value, func(referenced, reference string) string {
		helper := p.newHelper()
		if referenced == name {
			p.freeze(helper, reference)
			return "$(" + helper + ")"
		}
		p.branch(true, p.defined(referenced))
		p.freeze(helper, reference)
		p.branch(false, "")
		p.line(helper, " = ", reference)
		p.end()
		return "$(" + helper + ")"
	}))
}

// A valueFlow follows, in source order, which variables refer to which.
type valueFlow struct {
	pending   map[string]int // Assignments yet to come.
	undefined map[string]bool
	surelySet map[string]bool
	refersTo  map[string][]string
}

func newValueFlow(config Config) valueFlow {
	f := valueFlow{pending: map[string]int{}, undefined: map[string]bool{}, surelySet: map[string]bool{}, refersTo: map[string][]string{}}
	for _, name := range config.Assigned {
		f.pending[name]++
	}
	for _, name := range config.Undefined {
		f.undefined[name] = true
	}
	return f
}

func (f valueFlow) record(a Assign, everywhere bool) {
	f.pending[a.Name]--
	for _, name := range maketext.References(a.Value) {
		if a.Operator != "!=" && name != a.Name {
			f.refersTo[a.Name] = append(f.refersTo[a.Name], name)
		}
	}
	f.surelySet[a.Name] = f.surelySet[a.Name] || everywhere && !f.undefined[a.Name]
}

// lateBehind returns a variable that a's value reaches by way of another, and
// that may be set only later. BSD make would keep that reference for then.
func (f valueFlow) lateBehind(a Assign) string {
	reached := map[string]bool{}
	for queue := maketext.References(a.Value); len(queue) > 0; queue = queue[1:] {
		for _, name := range f.refersTo[queue[0]] {
			if !reached[name] {
				reached[name] = true
				queue = append(queue, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(reached)) {
		if name != a.Name && !f.surelySet[name] && f.pending[name] > 0 {
			return name
		}
	}
	return ""
}

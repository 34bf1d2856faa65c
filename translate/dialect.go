package translate

import (
	"fmt"
	"hash/crc32"

	"buildflagsd/internal/base/dialect"
)

// A Dialect is a make to print for.
type Dialect int

// The dialects.
const (
	BSD Dialect = iota
	GNU
	Dmake
)

var dialectNames = []string{BSD: "bmake", GNU: "gnu", Dmake: "dmake"}

func (d Dialect) String() string { return dialectNames[d] }

// ParseDialect returns the dialect called bmake, gnu or dmake.
func ParseDialect(name string) (Dialect, error) {
	for d, known := range dialectNames {
		if name == known {
			return Dialect(d), nil
		}
	}
	return BSD, fmt.Errorf("%q is not one of %q", name, dialectNames)
}

// A dialectWalker leads a dialect's printer through the tree, and gives its refusals their positions.
type dialectWalker struct {
	Options
	out    *dialect.Printer
	errors ErrorList
	at     Pos // Of the node being printed.
}

func printDialect(nodes []Node, options Options) ([]byte, error) {
	w := &dialectWalker{Options: options}
	config := dialect.Config{
		Dmake: options.Dialect == Dmake, Unsupported: w.unsupported,
		ID: fmt.Sprintf("%08x", crc32.ChecksumIEEE(printBSD(nodes, Options{Form: Fast}))),
	}
	for node := range Walk(nodes) {
		if a, ok := node.(*Assign); ok {
			config.Assigned = append(config.Assigned, a.Name)
		}
		config.Undefined = append(config.Undefined, Undefines(node)...)
	}
	w.out = dialect.New(config)
	w.nodes(nodes)
	if w.errors != nil {
		return nil, w.errors
	}
	header := "# Translated from buildflags.conf for the " + options.Dialect.String() + " dialect.\n"
	return append([]byte(header), w.out.Finish()...), nil
}

func (w *dialectWalker) unsupported(what, hint string) {
	if len(w.errors) < maxErrors {
		w.errors = append(w.errors, &Error{
			Pos:     w.at,
			Message: what + " has no equivalent in the " + w.Dialect.String() + " dialect",
			Hint:    hint,
		})
	}
}

func (w *dialectWalker) nodes(nodes []Node) {
	for _, node := range nodes {
		w.at = node.Position()
		switch node := node.(type) {
		case *Comment:
			w.out.Comment(node.forMake())
		case *Assign:
			w.out.Assign(dialect.Assign{Name: node.Name, Operator: node.Operator, Value: node.Value})
		case *Undef:
			w.out.Undef(node.Name)
		case *Directive:
			w.out.Directive(node.Name, node.Args)
		case *Loop:
			w.unsupported(".for", "write its body out once for each word")
		case *Block:
			var conditions []string
			for _, branch := range node.Branches {
				conditions = append(conditions, w.condition(branch))
			}
			w.out.Block(conditions, func(i int) { w.nodes(node.Branches[i].Body) })
		}
	}
}

func (w *dialectWalker) condition(branch *Branch) string {
	w.at = branch.Pos
	if branch.Directive != nil {
		return w.out.Condition(branch.Directive.Name, branch.Directive.Args)
	}
	alternatives := make([][]dialect.Pattern, len(branch.Location))
	for i, patterns := range branch.Location {
		for _, pattern := range patterns {
			alternatives[i] = append(alternatives[i], dialect.Pattern{Text: pattern.Resolved(w.Resolve), Negated: pattern.Negated})
		}
	}
	return w.out.Location(alternatives)
}

package translate

import (
	"bytes"
	"strings"
)

// A Form is a way to write a tree for BSD make.
type Form int

const (
	// Readable is bsda2's documented form, with comments. Like bsda2's, its
	// conditions split a directory's name at spaces, and try the physical
	// directory only where the location itself names a symlink.
	Readable Form = iota
	// Verbatim is Readable to the letter of bsda2's manual: quoted text is
	// untouched, even where make cannot read it so.
	Verbatim
	// Exact is Readable with conditions that are right in every directory.
	Exact
	// Fast means what Exact does, in the form that make reads fastest.
	Fast
)

// Options say how to print. The zero value prints the readable form and
// resolves no symlinks.
type Options struct {
	Dialect Dialect
	Form    Form // For the BSD dialect.
	Resolve Resolver
}

// Print returns the make text for a tree. Its error is an [ErrorList] of what
// the dialect cannot say; the BSD dialect never fails.
func Print(nodes []Node, options Options) ([]byte, error) {
	if options.Dialect != BSD {
		return printDialect(nodes, options)
	}
	p := bsdPrinter{Options: options}
	if options.Form == Fast {
		nodes = group(nodes, options.Resolve)
	}
	p.nodes(nodes)
	return p.Bytes(), nil
}

// A lineWriter collects make text.
type lineWriter struct{ bytes.Buffer }

func (w *lineWriter) write(parts ...string) {
	for _, part := range parts {
		w.WriteString(part)
	}
}

func (w *lineWriter) line(parts ...string) {
	w.write(parts...)
	w.WriteByte('\n')
}

func (w *lineWriter) comment(c *Comment) {
	if strings.HasSuffix(c.Text, `\`) {
		w.line(c.Text, " #") // Or make would take the next line for more comment.
	} else {
		w.line(c.Text)
	}
}

package translate

import (
	"strings"

	"buildflagsd/internal/base/maketext"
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
	if options.Form != Fast {
		return printBSD(nodes, options), nil
	}
	text := printBSD(group(nodes, grouper{resolve: options.Resolve}), options)
	if maketext.AssignsCurdir(text) { // The guards would go by the old directory.
		text = printBSD(group(nodes, grouper{unguarded: true}), options)
	}
	return text, nil
}

// Convert is Parse and then Print.
func Convert(name, src string, options Options) ([]byte, error) {
	nodes, err := Parse(name, src)
	if err != nil {
		return nil, err
	}
	return Print(nodes, options)
}

// forMake keeps a final backslash from making the next line a comment too.
func (c *Comment) forMake() string {
	if strings.HasSuffix(c.Text, `\`) {
		return c.Text + " #"
	}
	return c.Text
}

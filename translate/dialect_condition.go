package translate

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// branchCondition returns "" for an .else.
func (p *dialectPrinter) branchCondition(branch *Branch) string {
	if branch.Directive == nil {
		return p.location(branch.Location)
	}
	kind := strings.TrimPrefix(branch.Directive.Name, "el")
	switch {
	case branch.Directive.Name == "else":
		return ""
	case strings.HasSuffix(kind, "make"):
		p.unsupported("."+branch.Directive.Name, keepForBSD)
	}
	condition, _ := maketext.ParseCondition(branch.Directive.Args) // The parser has checked it.
	return p.condition(condition, kind == "ifndef")
}

func (p *dialectPrinter) combine(function string, conditions []string) string {
	if len(conditions) == 1 {
		return conditions[0]
	}
	return p.join(function, conditions)
}

var (
	bareName         = lazy.Regexp(`^[A-Za-z_][\w.+-]*$`)
	escapedCharacter = lazy.Regexp(`\\([^#])`)
)

// condition respells c. Under .ifndef, each bare name is negated.
func (p *dialectPrinter) condition(c maketext.Condition, negateNames bool) string {
	var operands []string
	for _, operand := range c.Operands {
		operands = append(operands, p.condition(operand, negateNames))
	}
	switch {
	case c.Kind == maketext.Or:
		return p.join("or", operands)
	case c.Kind == maketext.And:
		return p.join("and", operands)
	case c.Kind == maketext.Not:
		return p.not(operands[0])
	case c.Function == "defined", c.Kind == maketext.Value && bareName().MatchString(c.Left) && !negateNames:
		return p.defined(p.name(c.Left))
	case c.Kind == maketext.Value && bareName().MatchString(c.Left):
		return p.not(p.defined(p.name(c.Left)))
	case c.Kind == maketext.Value && (c.Left == "0" || c.Left == "1"):
		return p.equal(c.Left, "1")
	case c.Function == "empty":
		return p.equal(p.helper("$(strip "+p.respell("${"+c.Left+"}", nil)+")"), "")
	case c.Operator == "==":
		return p.equal(p.comparand(c.Left), p.comparand(c.Right))
	case c.Operator == "!=":
		return p.not(p.equal(p.comparand(c.Left), p.comparand(c.Right)))
	case c.Kind == maketext.Call:
		p.unsupported(c.Function+"()", keepForBSD)
	default:
		p.unsupported("the test "+excerpt(strings.TrimSpace(c.Left+" "+c.Operator+" "+c.Right)), `use defined(), empty(), or == and != between strings`)
	}
	return "?"
}

func (p *dialectPrinter) comparand(written string) string {
	if strings.Contains(written, `\$`) {
		p.unsupported(`\$ in a condition`, "write $$")
	}
	// The marks keep white space at either end.
	text := p.respell(escapedCharacter().ReplaceAllString(maketext.Unquote(written), "$1"), nil)
	return p.operand("@" + text + "@")
}

package dialect

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// Condition converts that of an .if or of one of its kin. It returns "" for an .else.
func (p *Printer) Condition(directive, args string) string {
	kind := strings.TrimPrefix(directive, "el")
	switch {
	case directive == "else":
		return ""
	case strings.HasSuffix(kind, "make"):
		p.Unsupported("."+directive, keepForBSD)
	}
	condition, _ := maketext.ParseCondition(args) // The parser has checked it.
	return p.condition(condition, kind == "ifndef")
}

func (p *Printer) combine(function string, conditions []string) string {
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
func (p *Printer) condition(c maketext.Condition, negateNames bool) string {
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
		p.Unsupported(c.Function+"()", keepForBSD)
	default:
		test := strings.TrimSpace(c.Left + " " + c.Operator + " " + c.Right)
		p.Unsupported("the test "+maketext.Excerpt(test), `use defined(), empty(), or == and != between strings`)
	}
	return "?"
}

func (p *Printer) comparand(written string) string {
	if strings.Contains(written, `\$`) {
		p.Unsupported(`\$ in a condition`, "write $$")
	}
	// The marks keep white space at either end.
	text := p.respell(escapedCharacter().ReplaceAllString(maketext.Unquote(written), "$1"), nil)
	return p.operand("@" + text + "@")
}

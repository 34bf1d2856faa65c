package maketext

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind tells which fields of a Condition are set.
type Kind int

// The kinds of condition.
const (
	Or      Kind = iota // Operands
	And                 // Operands
	Not                 // Operands, which has one
	Call                // Function(Left)
	Compare             // Left Operator Right
	Value               // Left
)

// A Condition is what follows ".if". Left and Right are as written, quotes included.
type Condition struct {
	Kind                  Kind
	Operands              []Condition
	Function              string
	Left, Operator, Right string
}

var functions = []string{"defined", "make", "exists", "empty", "target", "commands"}

// ParseCondition reads a condition, and refuses those that make calls malformed.
func ParseCondition(text string) (Condition, error) {
	r := conditionReader{rest: text}
	c, err := r.chain(Or)
	if err == nil && r.skipSpace() != "" {
		err = fmt.Errorf("unexpected %.20q", r.rest)
	}
	return c, err
}

// Unquote drops the double quotes around an operand, if it has any.
func Unquote(operand string) string {
	if len(operand) > 1 && operand[0] == '"' && operand[len(operand)-1] == '"' {
		return operand[1 : len(operand)-1]
	}
	return operand
}

type conditionReader struct {
	rest  string
	depth int
}

func (r *conditionReader) skipSpace() string {
	r.rest = strings.TrimLeft(r.rest, " \t")
	return r.rest
}

// accept consumes and returns the first of the tokens that comes next.
func (r *conditionReader) accept(tokens ...string) string {
	for _, token := range tokens {
		if rest, ok := strings.CutPrefix(r.skipSpace(), token); ok {
			r.rest = rest
			return token
		}
	}
	return ""
}

func (r *conditionReader) chain(kind Kind) (Condition, error) {
	operand := r.term
	operators := []string{"&&", "&"}
	if kind == Or {
		operand = func() (Condition, error) { return r.chain(And) }
		operators = []string{"||", "|"}
	}
	var operands []Condition
	for more := true; more; more = r.accept(operators...) != "" {
		c, err := operand()
		if err != nil {
			return c, err
		}
		operands = append(operands, c)
	}
	if len(operands) == 1 {
		return operands[0], nil
	}
	return Condition{Kind: kind, Operands: operands}, nil
}

func (r *conditionReader) term() (Condition, error) {
	r.depth++
	defer func() { r.depth-- }()
	if r.depth > maxDepth {
		return Condition{}, fmt.Errorf("nesting deeper than %d", maxDepth)
	}
	switch r.accept("!", "(") {
	case "!":
		c, err := r.term()
		return Condition{Kind: Not, Operands: []Condition{c}}, err
	case "(":
		c, err := r.chain(Or)
		if err == nil && r.accept(")") == "" {
			err = errors.New("( has no )")
		}
		return c, err
	}
	left, err := r.operand()
	if err != nil {
		return Condition{}, err
	}
	if r.accept("(") != "" {
		return r.call(left)
	}
	operator := r.accept("==", "!=", "<=", ">=", "<", ">")
	if operator == "" {
		return Condition{Kind: Value, Left: left}, nil
	}
	if !strings.ContainsAny(left[:1], `"$0123456789`) {
		return Condition{}, fmt.Errorf("%s before %s needs ${} or quotes", left, operator)
	}
	right, err := r.operand()
	for _, operand := range []string{left, right} {
		if err == nil && strings.ContainsAny(operator, "<>") && !mayBeNumber(operand) {
			err = fmt.Errorf("%s compares only numbers, and %s is none", operator, operand)
		}
	}
	return Condition{Kind: Compare, Left: left, Operator: operator, Right: right}, err
}

func mayBeNumber(operand string) bool {
	_, floatErr := strconv.ParseFloat(operand, 64)
	_, intErr := strconv.ParseInt(operand, 0, 64)
	return floatErr == nil || intErr == nil || operand[0] != '"' && HasExpression(operand)
}

func (r *conditionReader) operand() (string, error) {
	s := r.skipSpace()
	quoted := strings.HasPrefix(s, `"`)
	i, stops := 0, " \t()!=<>&|"
	if quoted {
		i, stops = 1, `"`
	}
	for i < len(s) && strings.IndexByte(stops, s[i]) < 0 {
		if s[i] == '\\' {
			i++
		} else if n := ExpressionLen(s[i:]); n > 0 {
			i += n - 1
		}
		i++
	}
	if quoted {
		i++
	}
	switch {
	case i > len(s):
		return "", errors.New("an operand is not finished")
	case i == 0:
		return "", errors.New("an operand is missing")
	}
	r.rest = s[i:]
	return s[:i], nil
}

func (r *conditionReader) call(function string) (Condition, error) {
	if !slices.Contains(functions, function) {
		return Condition{}, fmt.Errorf("make has no function %s()", function)
	}
	// Make reads the argument of empty() as an expression, and the others much alike.
	e := expression{text: r.rest, open: '(', shut: ')'}
	end := e.skipTo(0, ':', true)
	for end >= 0 && r.rest[end] == ':' {
		end = e.skipModifier(end + 1)
	}
	if end < 0 {
		return Condition{}, fmt.Errorf("%s( has no )", function)
	}
	argument := strings.TrimSpace(r.rest[:end])
	r.rest = r.rest[end+1:]
	for _, piece := range Split(argument) {
		if function != "empty" && !piece.Expression && strings.ContainsAny(piece.Text, " \t") {
			return Condition{}, fmt.Errorf("%s() takes one word", function)
		}
	}
	return Condition{Kind: Call, Function: function, Left: argument}, nil
}

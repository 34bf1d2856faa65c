package main

import (
	"embed"
	"flag"
	"os"
	"regexp"
	"strings"
	"text/template"

	"buildflagsd/internal/base/maketext"
)

var completionCommand = command{
	name:      "completion",
	arguments: "bash|zsh",
	summary:   "Print the completion for a shell.",
	example:   "buildflagsd completion zsh > _buildflagsd",
	run:       runCompletion,
}

//go:embed completion.*.in
var completionTemplates embed.FS

// A completed is a command as the templates see it.
type completed struct {
	Name, Summary string
	Flags         []completedFlag
	Operand       completedValue
}

type completedFlag struct {
	Name, Usage string
	Value       completedValue
}

// A completedValue is a file, a directory, an origin, one of some words, or for the kind "" nothing.
type completedValue struct{ Kind, Words string }

func runCompletion(in *invocation) error {
	if err := in.parseFlags(1); err != nil {
		return err
	}
	shell := strings.Join(in.operands, "")
	if shell != "bash" && shell != "zsh" {
		return usagef("name bash or zsh, not %q", shell)
	}
	var table []completed
	for _, cmd := range commands {
		table = append(table, cmd.forCompletion())
	}
	functions := template.FuncMap{
		"quote":  maketext.ShellWord,
		"escape": strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`).Replace,
	}
	name := "completion." + shell + ".in"
	script := template.Must(template.New(name).Funcs(functions).ParseFS(completionTemplates, name))
	return script.Execute(os.Stdout, table)
}

func (c command) forCompletion() completed {
	in := newInvocation([]string{"-h"})
	c.run(in) // It declares its flags, and ends at the request for help.
	result := completed{Name: c.name, Summary: c.summary, Operand: c.completeOperand()}
	in.flags.VisitAll(func(f *flag.Flag) {
		result.Flags = append(result.Flags, c.completeFlag(f))
	})
	return result
}

// completeFlag takes a flag's choices from the synopsis, as in [-from make|portconf], and else its kind from its usage.
func (c command) completeFlag(f *flag.Flag) completedFlag {
	kind, usage := flag.UnquoteUsage(f)
	usage, _, _ = strings.Cut(usage, " (default")
	value := completedValue{Kind: kind}
	withChoices := regexp.MustCompile(`\[-` + f.Name + ` (\w+(\|\w+)+)\]`)
	if match := withChoices.FindStringSubmatch(c.arguments); match != nil {
		value = completeWords(match[1])
	} else if strings.Contains(f.Usage, "`file`") {
		value.Kind = "file"
	}
	return completedFlag{Name: f.Name, Usage: usage, Value: value}
}

// completeOperand reads what is left of the synopsis without its flags.
func (c command) completeOperand() completedValue {
	operands := regexp.MustCompile(`\[-[^]]*\]`).ReplaceAllString(c.arguments, "")
	switch {
	case strings.Contains(operands, "FILE"):
		return completedValue{Kind: "file"}
	case strings.Contains(operands, "ORIGIN") || strings.Contains(operands, "DIR"):
		return completedValue{Kind: "origin"}
	case strings.Contains(operands, "|"):
		return completeWords(operands)
	}
	return completedValue{}
}

// completeWords offers choices such as "bash|zsh".
func completeWords(choices string) completedValue {
	return completedValue{Kind: "words", Words: strings.ReplaceAll(choices, "|", " ")}
}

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
	functions := template.FuncMap{"quote": maketext.ShellWord, "escape": strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`).Replace}
	name := "completion." + shell + ".in"
	return template.Must(template.New(name).Funcs(functions).ParseFS(completionTemplates, name)).Execute(os.Stdout, table)
}

func (c command) forCompletion() completed {
	in := newInvocation([]string{"-h"})
	c.run(in) // It declares its flags, and ends at the request for help.
	result := completed{Name: c.name, Summary: c.summary}
	in.flags.VisitAll(func(f *flag.Flag) {
		kind, usage := flag.UnquoteUsage(f)
		usage, _, _ = strings.Cut(usage, " (default")
		value := completedValue{Kind: kind}
		if choices := regexp.MustCompile(`\[-` + f.Name + ` (\w+(\|\w+)+)\]`).FindStringSubmatch(c.arguments); choices != nil {
			value = completedValue{"words", strings.ReplaceAll(choices[1], "|", " ")}
		} else if strings.Contains(f.Usage, "`file`") {
			value.Kind = "file"
		}
		result.Flags = append(result.Flags, completedFlag{f.Name, usage, value})
	})
	switch operands := regexp.MustCompile(`\[-[^]]*\]`).ReplaceAllString(c.arguments, ""); {
	case strings.Contains(operands, "FILE"):
		result.Operand.Kind = "file"
	case strings.Contains(operands, "ORIGIN") || strings.Contains(operands, "DIR"):
		result.Operand.Kind = "origin"
	case strings.Contains(operands, "|"):
		result.Operand = completedValue{"words", strings.ReplaceAll(operands, "|", " ")}
	}
	return result
}

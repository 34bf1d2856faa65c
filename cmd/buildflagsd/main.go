// Buildflagsd translates buildflags.conf for make, and keeps the translation
// fresh. See buildflagsd(8).
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/translate"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// A command is one form of the command line.
type command struct {
	name, arguments, summary, example string
	run                               func(*invocation) error
	forMake                           bool // Make and the installer run it, so the help leaves it out.
}

// commands has the form without a subcommand first, and then the others in the order of the help.
var commands = []command{
	watchCommand, setupCommand, checkCommand, explainCommand, rebuildCommand, upgradeCommand, statusCommand,
	affectedCommand, importCommand, translateCommand, versionCommand, mkCommand, locateCommand, noteCommand,
}

// leading counts the subcommands that most users need.
const leading = 7

// Completion is made from the table, and so cannot stand in its initializer.
func init() { commands = append(commands, completionCommand) }

// errReported ends a run with exit code 1 when all has been said already.
var errReported = errors.New("reported")

// A usageError ends a run with exit code 2.
type usageError struct{ error }

func usagef(format, word string) error { return usageError{fmt.Errorf(format, word)} }

func main() { os.Exit(run(os.Args)) }

func run(argv []string) int {
	cmd, args := choose(argv)
	if cmd.name != "" { // The daemon has its own way to end.
		interrupt.Handle()
	}
	in := newInvocation(args)
	err := cmd.run(in)
	_, isUsage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, flag.ErrHelp):
		printHelp(os.Stdout, cmd, in.flags)
		return 0
	case isUsage:
		fmt.Fprintf(os.Stderr, "buildflagsd: %v\nusage: %s\nRun with -h for more.\n", err, cmd.synopsis())
		return exitUsage
	}
	printError(err)
	return exitFailure
}

func choose(argv []string) (command, []string) {
	if filepath.Base(argv[0]) == "buildflags.awk" {
		return translateCommand, argv[1:]
	}
	args := argv[1:]
	if len(args) == 0 {
		return commands[0], nil
	}
	switch args[0] {
	case "help":
		return choose(append(slices.Concat(argv[:1], args[1:]), "-h"))
	case "-version", "--version":
		return versionCommand, args[1:]
	}
	if strings.HasPrefix(args[0], "-") {
		return commands[0], args
	}
	for _, cmd := range commands[1:] {
		if args[0] == cmd.name {
			return cmd, args[1:]
		}
	}
	unknown := commands[0]
	unknown.run = func(*invocation) error { return notASubcommand(args[0]) }
	return unknown, nil
}

func notASubcommand(word string) error {
	names := []string{"help"}
	for _, cmd := range commands[1:] {
		names = append(names, cmd.name)
	}
	near := spelling.Near(word, slices.Values(names))
	if word == "once" || word == "detach" {
		near = "-" + word
	} else if near == "" {
		return usagef("there is no subcommand %q", word)
	}
	return usageError{fmt.Errorf("there is no subcommand %q; the nearest is %s", word, near)}
}

func notice(text string) { fmt.Fprintln(os.Stderr, "buildflagsd:", text) }

func warn(text string) { notice("warning: " + text) }

func printNotices(notes []string) {
	for _, note := range notes {
		notice(note)
	}
}

func printWarnings(warnings []string) {
	for _, warning := range warnings {
		warn(warning)
	}
}

// printError leaves diagnostics bare, since editors look for file:line at the start.
func printError(err error) {
	switch err := err.(type) {
	case interface{ Unwrap() []error }:
		for _, each := range err.Unwrap() {
			printError(each)
		}
	case translate.ErrorList:
		fmt.Fprintln(os.Stderr, err)
	default:
		if err != errReported {
			fmt.Fprintln(os.Stderr, "buildflagsd:", err)
		}
	}
}

func (c command) synopsis() string {
	return strings.Join(strings.Fields("buildflagsd "+c.name+" "+c.arguments), " ")
}

func printHelp(w io.Writer, cmd command, flags *flag.FlagSet) {
	if cmd.name == "" {
		printSubcommands(w)
	}
	fmt.Fprintf(w, "usage: %s\n\n%s\n\nExample:\n  %s\n\nFlags:\n", cmd.synopsis(), cmd.summary, cmd.example)
	flags.SetOutput(w)
	flags.PrintDefaults()
}

func printSubcommands(w io.Writer) {
	fmt.Fprintln(w, "Subcommands, each with its own -h:")
	for _, sub := range commands[1 : 1+leading] {
		fmt.Fprintf(w, "  %-9s %s\n  %-9s   $ %s\n", sub.name, sub.summary, "", sub.example)
	}
	var others []string
	for _, sub := range commands[1+leading:] {
		if !sub.forMake {
			others = append(others, sub.name)
		}
	}
	fmt.Fprintf(w, "Also: %s.\n\nWithout a subcommand it is the daemon.\n", strings.Join(others, ", "))
}

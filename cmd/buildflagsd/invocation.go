package main

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/cache"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
)

// An invocation is one run's arguments. A command adds its flags, then calls parse.
type invocation struct {
	flags    *flag.FlagSet
	args     []string
	operands []string

	// Absolute, or "" if not given.
	config, source, cache, tree string
	// The arguments of path flags as they were given, by flag.
	spelled           map[string]string
	skipDefaultConfig bool
	// mayRunMake is the flag without which a command must run nothing, if it has one.
	mayRunMake *bool
}

func newInvocation(args []string) *invocation {
	in := &invocation{flags: flag.NewFlagSet("buildflagsd", flag.ContinueOnError), args: args, spelled: map[string]string{}}
	in.flags.SetOutput(io.Discard)
	defaults := settings.Default().Cache
	in.pathFlag(&in.config, "config", "read settings from this TOML `file` (default "+settings.DefaultFile()+")")
	in.pathFlag(&in.source, "source", "the buildflags.conf `file` (default "+defaults.Source+")")
	in.pathFlag(&in.cache, "cache", "the cache `file` (default "+defaults.Path+")")
	return in
}

func (in *invocation) pathFlag(path *string, name, usage string) {
	in.flags.Func(name, usage, func(value string) (err error) {
		if value == "" {
			return errors.New("the path is empty")
		}
		in.spelled[name] = value
		*path, err = filepath.Abs(value)
		return err
	})
}

func (in *invocation) treeFlag() {
	in.pathFlag(&in.tree, "tree", "the ports tree's `directory` (default ports_tree, PORTSDIR, /usr/ports, /usr/dports or /usr/pkgsrc)")
}

const unlimited = -1

// parse reads flags, also between operands, and then the settings.
func (in *invocation) parse(maxOperands int) (settings.Settings, error) {
	if err := in.parseFlags(maxOperands); err != nil {
		return settings.Settings{}, err
	}
	s, err := in.settings()
	if in.flags.Lookup("tree") != nil {
		config, _ := source.InForce(cache.UserSource(), s.Cache.Source) // The command meets any error itself.
		mayRun := in.mayRunMake == nil || *in.mayRunMake
		tree := buildsettings.TreeSearch{Named: s.Tree, Config: config, MayRun: mayRun}.Find()
		s.Tree, s.Overlays = tree.Dir, tree.Overlays
	}
	return s, err
}

func (in *invocation) parseFlags(maxOperands int) error {
	for args := in.args; len(args) > 0; {
		if err := in.flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return err
		} else if err != nil {
			return usageError{err}
		}
		// Parse stops at an operand. More flags may follow that, unless there was a "--".
		rest := in.flags.Args()
		consumed := args[:len(args)-len(rest)]
		if len(rest) == 0 || slices.Contains(consumed, "--") {
			in.operands = append(in.operands, rest...)
			break
		}
		in.operands = append(in.operands, rest[0])
		args = rest[1:]
	}
	if maxOperands != unlimited && len(in.operands) > maxOperands {
		return usagef("unexpected argument %q", in.operands[maxOperands])
	}
	return nil
}

// settings reads the TOML file anew. After an error it has the defaults and the flags.
func (in *invocation) settings() (settings.Settings, error) {
	s := settings.Default()
	var err error
	if in.config != "" || !in.skipDefaultConfig {
		s, err = settings.Load(in.config)
	}
	if in.source != "" {
		s.Cache.Source = in.source
	}
	if in.tree != "" {
		s.Tree = in.tree
	}
	if in.cache != "" {
		s.Cache.Path = in.cache
	}
	return s, err
}

// readFiles reads named files, of which "-" is standard input.
func readFiles(names []string) ([]source.File, error) {
	var files []source.File
	var failures []error
	for _, name := range names {
		file, err := readFileOrStdin(name)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		files = append(files, file)
	}
	return files, errors.Join(failures...)
}

func readFileOrStdin(name string) (source.File, error) {
	if name == "-" || name == "/dev/stdin" {
		return source.ReadFrom("<stdin>", os.Stdin)
	}
	return source.Read(name)
}

// parsed parses files that were read without an error.
func parsed(files []source.File, err error) ([]translate.Node, error) {
	if err != nil {
		return nil, err
	}
	return source.ParseValid(files)
}

func printText(text []byte) error {
	_, err := os.Stdout.Write(text)
	return err
}

func printJSON[T any](value T) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

package settings

import (
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"buildflagsd/cache"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// DefaultFile returns the path of the TOML file, which need not exist.
func DefaultFile() string { return etc("buildflagsd.toml") }

// NoRoot is the root that stands for resolving no symlinks.
const NoRoot = "none"

// A file is the TOML document. Absent keys stay nil.
type file struct {
	Source     *value   `toml:"source"`
	Cache      *value   `toml:"cache"`
	Settle     *value   `toml:"settle"`
	Poll       *value   `toml:"poll"`
	Lease      *value   `toml:"lease"`
	OnError    *value   `toml:"on_error"`
	Trial      *value   `toml:"trial"`
	Presets    *value   `toml:"presets"`
	Tree       *value   `toml:"ports_tree"`
	RunDir     *value   `toml:"run_dir"`
	ProbeLimit *value   `toml:"probe_limit"`
	LogLevel   *value   `toml:"log_level"`
	Syslog     *value   `toml:"syslog_socket"`
	Outputs    []output `toml:"output"`
}

type output struct {
	Source  *value `toml:"source"`
	File    *value `toml:"file"`
	Root    *value `toml:"root"`
	Dialect *value `toml:"dialect"`
}

// A value takes any type, so that a wrong one gets our message and not the decoder's.
type value struct {
	text           string
	isText, isBool bool
}

func (v *value) UnmarshalTOML(data any) error {
	_, v.isText = data.(string)
	_, v.isBool = data.(bool)
	v.text = fmt.Sprint(data)
	return nil
}

func (v *value) String() string {
	if v.isText {
		return strconv.Quote(v.text)
	}
	return v.text
}

// Load reads the TOML file at path, or the default one if path is "". With an
// error it returns the defaults.
func Load(path string) (Settings, error) {
	optional := path == ""
	if optional {
		path = DefaultFile()
	}
	read, err := source.Read(path)
	if optional && source.IsMissing(err) {
		return Default(), nil
	} else if err != nil {
		return Default(), err
	}
	text, err := translate.Decode(path, read.Data)
	if err != nil {
		return Default(), err
	}
	if err := checkUTF8(path, text); err != nil {
		return Default(), err
	}
	f, unknownKeys, err := decode(path, text)
	if err != nil {
		return Default(), err
	}
	c := converter{file: path}
	for _, key := range unknownKeys {
		c.unknown(key)
	}
	s := c.settings(f)
	if c.errors != nil {
		return Default(), errors.Join(c.errors...)
	}
	return s, nil
}

func checkUTF8(path, text string) error {
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return fmt.Errorf("%s:%d: this line is in Latin-1 or another old encoding, and TOML must be UTF-8; "+
				"convert the file with iconv -f latin1 -t utf-8", path, i+1)
		}
	}
	return nil
}

// decode parses the TOML, and puts the decoder's errors into our words.
func decode(path, text string) (f file, unknownKeys []toml.Key, err error) {
	meta, err := toml.Decode(text, &f)
	syntax, isParseError := errors.AsType[toml.ParseError](err)
	if isParseError && len(meta.Keys()) == 0 {
		return f, nil, fmt.Errorf(`%s:%d:%d: %s; write each setting once, as key = "text" or key = true`,
			path, syntax.Position.Line, syntax.Position.Col, syntax.Message)
	}
	if err != nil { // No other key has a type to be wrong about.
		return f, nil, fmt.Errorf(`%s: output: write [[output]], with two brackets, and under it file = "/path"`, path)
	}
	return f, meta.Undecoded(), nil
}

// A converter checks values, and gathers an error for each bad one.
type converter struct {
	file   string
	errors []error
}

func (c *converter) fail(key, problem string) {
	c.errors = append(c.errors, fmt.Errorf("%s: %s: %s", c.file, key, problem))
}

func (c *converter) unknown(key toml.Key) {
	name := key[len(key)-1]
	table := reflect.TypeFor[file]()
	inOutput := len(key) > 1 && key[0] == "output"
	advice := "see buildflagsd.toml(5)"
	if _, distance := spelling.Nearest(name, keysOf(table)); inOutput && distance == 0 {
		advice = "move it above the first [[output]]"
	} else if inOutput {
		table = reflect.TypeFor[output]()
	}
	if nearest, distance := spelling.Nearest(name, keysOf(table)); 0 < distance && distance <= 2 {
		advice = "write " + nearest
	}
	c.fail(key.String(), "unknown key; "+advice)
}

// Keys returns those at the top of the TOML file.
func Keys() []string { return slices.Collect(keysOf(reflect.TypeFor[file]())) }

func keysOf(table reflect.Type) iter.Seq[string] {
	var keys []string
	for field := range table.Fields() {
		keys = append(keys, field.Tag.Get("toml"))
	}
	return slices.Values(keys)
}

func (c *converter) settings(f file) Settings {
	s := Default()
	c.path("source", f.Source, &s.Cache.Source)
	c.path("cache", f.Cache, &s.Cache.Path)
	c.duration("settle", f.Settle, &s.Cache.Settle, time.Millisecond, time.Second)
	c.duration("poll", f.Poll, &s.Poll, 10*time.Millisecond, 24*time.Hour)
	c.duration("lease", f.Lease, &s.Lease, 3*time.Second, 24*time.Hour)
	choose(c, "on_error", f.OnError, &s.Cache.FailOnError, map[string]bool{"keep": false, "fail": true})
	c.boolean("trial", f.Trial, &s.Cache.Trial)
	c.path("ports_tree", f.Tree, &s.Tree)
	c.path("run_dir", f.RunDir, &s.Presets.RunDir)
	c.duration("probe_limit", f.ProbeLimit, &s.Presets.Patience, 100*time.Millisecond, time.Hour)
	var withPresets bool
	c.boolean("presets", f.Presets, &withPresets)
	if withPresets {
		s.Presets.Tree = s.PortsTree()
	}
	choose(c, "log_level", f.LogLevel, &s.LogLevel, map[string]slog.Level{
		"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError,
	})
	c.path("syslog_socket", f.Syslog, &s.SyslogSocket)
	for i, o := range f.Outputs {
		s.Cache.Outputs = append(s.Cache.Outputs, c.output(fmt.Sprintf("output[%d].", i+1), o))
	}
	return s
}

func (c *converter) output(table string, o output) cache.Output {
	var out cache.Output
	if o.File == nil {
		c.fail(table+"file", `is missing; write file = "/path"`)
	}
	c.path(table+"file", o.File, &out.Path)
	c.path(table+"source", o.Source, &out.Source)
	if o.Root != nil && o.Root.text != NoRoot && o.Root.text != "" {
		c.path(table+"root", o.Root, &out.Root)
	}
	if o.Dialect != nil {
		var err error
		if out.Dialect, err = translate.ParseDialect(o.Dialect.text); err != nil {
			c.fail(table+"dialect", err.Error())
		}
	}
	return out
}

func (c *converter) path(key string, v *value, into *string) {
	switch {
	case v == nil:
	case !v.isText || v.text == "" || v.text[0] == '~':
		c.fail(key, fmt.Sprintf("%v is not a path; write one in quotes, in full or from this file's directory", v))
	case filepath.IsAbs(v.text):
		*into = filepath.Clean(v.text)
	default:
		*into = filepath.Join(filepath.Dir(c.file), v.text)
	}
}

func (c *converter) duration(key string, v *value, into *time.Duration, least, most time.Duration) {
	if v == nil {
		return
	}
	d, err := time.ParseDuration(v.text)
	if err != nil || d < least || d > most {
		c.fail(key, fmt.Sprintf("%v is not a time from %v to %v; write one with its unit and in quotes, such as %q", v, least, most, *into))
	}
	*into = d
}

func (c *converter) boolean(key string, v *value, into *bool) {
	if v == nil {
		return
	}
	*into = v.text == "true"
	if !v.isBool {
		c.fail(key, fmt.Sprintf("%v is no switch; write true or false, without quotes", v))
	}
}

func choose[T comparable](c *converter, key string, v *value, into *T, choices map[string]T) {
	if v == nil {
		return
	}
	choice, ok := choices[v.text]
	if !ok {
		c.fail(key, fmt.Sprintf("%v is not one of %q", v, slices.Sorted(maps.Keys(choices))))
	}
	*into = choice
}

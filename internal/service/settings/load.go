package settings

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/BurntSushi/toml"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// DefaultFile returns the path of the TOML file, which need not exist.
func DefaultFile() string { return etc("buildflagsd.toml") }

// NoRoot is the root that stands for resolving no symlinks.
const NoRoot = "none"

// A file is the TOML document. Absent keys stay nil.
type file struct {
	Source   *string  `toml:"source"`
	Cache    *string  `toml:"cache"`
	Settle   *string  `toml:"settle"`
	Poll     *string  `toml:"poll"`
	Lease    *string  `toml:"lease"`
	OnError  *string  `toml:"on_error"`
	LogLevel *string  `toml:"log_level"`
	Syslog   *string  `toml:"syslog_socket"`
	Outputs  []output `toml:"output"`
}

type output struct {
	Source  *string `toml:"source"`
	File    *string `toml:"file"`
	Root    *string `toml:"root"`
	Dialect *string `toml:"dialect"`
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
	var f file
	meta, err := toml.Decode(text, &f)
	if err != nil {
		return Default(), fmt.Errorf("%s: %w", path, err)
	}
	c := converter{file: path}
	for _, key := range meta.Undecoded() {
		c.fail(key.String(), "unknown key; see buildflagsd.toml(5)")
	}
	s := c.settings(f)
	if c.errors != nil {
		return Default(), errors.Join(c.errors...)
	}
	return s, nil
}

// A converter checks values, and gathers an error for each bad one.
type converter struct {
	file   string
	errors []error
}

func (c *converter) fail(key, problem string) {
	c.errors = append(c.errors, fmt.Errorf("%s: %s: %s", c.file, key, problem))
}

func (c *converter) settings(f file) Settings {
	s := Default()
	c.path("source", f.Source, &s.Cache.Source)
	c.path("cache", f.Cache, &s.Cache.Path)
	c.duration("settle", f.Settle, &s.Cache.Settle, time.Millisecond, time.Second)
	c.duration("poll", f.Poll, &s.Poll, 10*time.Millisecond, 24*time.Hour)
	c.duration("lease", f.Lease, &s.Lease, 3*time.Second, 24*time.Hour)
	choose(c, "on_error", f.OnError, &s.Cache.FailOnError, map[string]bool{"keep": false, "fail": true})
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
		c.fail(table+"file", "is missing")
	}
	c.path(table+"file", o.File, &out.Path)
	c.path(table+"source", o.Source, &out.Source)
	if o.Root != nil && *o.Root != NoRoot && *o.Root != "" {
		c.path(table+"root", o.Root, &out.Root)
	}
	if o.Dialect != nil {
		var err error
		if out.Dialect, err = translate.ParseDialect(*o.Dialect); err != nil {
			c.fail(table+"dialect", err.Error())
		}
	}
	return out
}

func (c *converter) path(key string, value, into *string) {
	switch {
	case value == nil:
	case *value == "" || (*value)[0] == '~':
		c.fail(key, fmt.Sprintf("%q is not a path; write it in full, or from this file's directory", *value))
	case filepath.IsAbs(*value):
		*into = filepath.Clean(*value)
	default:
		*into = filepath.Join(filepath.Dir(c.file), *value)
	}
}

func (c *converter) duration(key string, value *string, into *time.Duration, least, most time.Duration) {
	if value == nil {
		return
	}
	d, err := time.ParseDuration(*value)
	if err != nil || d < least || d > most {
		c.fail(key, fmt.Sprintf("%q is not a time from %v to %v, such as %q", *value, least, most, *into))
	}
	*into = d
}

func choose[T comparable](c *converter, key string, value *string, into *T, choices map[string]T) {
	if value == nil {
		return
	}
	choice, ok := choices[*value]
	if !ok {
		c.fail(key, fmt.Sprintf("%q is not one of %q", *value, slices.Sorted(maps.Keys(choices))))
	}
	*into = choice
}

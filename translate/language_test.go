package translate_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/BurntSushi/toml"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/translate"
)

type languageCase struct {
	Name, Conf, Encoding string
	CRLF                 bool
	Links                map[string]string
	In                   map[string]map[string]any
	Error                int
}

func languageCases(t testing.TB) []languageCase {
	var all []languageCase
	for _, name := range []string{"language.toml", "corners.toml"} {
		var file struct{ Case []languageCase }
		_, err := toml.DecodeFile(filepath.Join("testdata", name), &file)
		kit.Check(t, err)
		all = append(all, file.Case...)
	}
	return all
}

func (c languageCase) saved(root string) string {
	text := strings.ReplaceAll(c.Conf, "@ROOT@", root)
	if c.CRLF {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	var data []byte
	switch c.Encoding {
	case "utf-8-sig":
		data = []byte("\ufeff" + text)
	case "utf-16":
		data, _ = binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))
	case "utf-16-be":
		data, _ = binary.Append(nil, binary.BigEndian, utf16.Encode([]rune(text)))
	case "latin-1":
		for _, r := range text {
			data = append(data, byte(r))
		}
	default:
		data = []byte(text)
	}
	return string(data)
}

func printed(t kit.Failer, src string, options translate.Options) string {
	t.Helper()
	nodes, err := translate.Parse("test.conf", src)
	kit.Check(t, err)
	text, err := translate.Print(nodes, options)
	kit.Check(t, err)
	return string(text)
}

func TestLanguage(t *testing.T) {
	for _, c := range languageCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			root := kit.Dir(t)
			if c.Error != 0 {
				_, err := translate.Parse("test.conf", c.saved(root))
				list, _ := errors.AsType[translate.ErrorList](err)
				if len(list) == 0 || list[0].Pos.Line != c.Error {
					t.Fatalf("want an error on line %d, got %v", c.Error, err)
				}
				return
			}
			for name, target := range c.Links {
				kit.Link(t, kit.Mkdir(t, root+"/"+target), root+"/"+name)
			}
			for _, form := range []translate.Form{translate.Exact, translate.Fast} {
				text := printed(t, c.saved(root), translate.Options{Form: form, Resolve: translate.ResolveIn("/")})
				c.check(t, root, kit.Write(t, root+"/out.mk", text))
			}
		})
	}
}

func (c languageCase) check(t *testing.T, root, makefile string) {
	for dir, variables := range c.In {
		for name, value := range variables {
			want := strings.ReplaceAll(fmt.Sprint(value), "@ROOT@", root)
			if value == false {
				want = kit.Unset
			}
			got := kit.Values(t, kit.BSDMake(t), makefile, kit.Mkdir(t, root+"/"+dir), name)
			kit.Equal(t, name+" in "+dir+" from\n"+kit.Read(makefile), got[name], want)
		}
	}
}

func TestValuesKeepTheirBytes(t *testing.T) {
	const src = "A= Gr\xf6\xdfe voilà\nB=\"a\u00a0b\"\n"
	kit.Equal(t, "translation", printed(t, src, translate.Options{}), src)
}

func TestResolveInStaysInsideItsRoot(t *testing.T) {
	root := kit.Dir(t)
	kit.Mkdir(t, root+"/vault/tree")
	kit.Link(t, "/vault/tree", root+"/usr/ports")
	kit.Link(t, "../../../../vault", root+"/usr/up")
	kit.Link(t, "loop", root+"/loop")
	kit.Link(t, "/nowhere", root+"/dangling")
	for dir, want := range map[string]string{
		"/usr/ports/www/new": "/vault/tree/www/new",
		"/usr/up/tree":       "/vault/tree",
		"/usr//ports/..":     "/vault",
		"/loop/a":            "/loop/a",
		"/dangling/a":        "/dangling/a",
	} {
		kit.Equal(t, dir, translate.ResolveIn(root)(dir), want)
	}
}

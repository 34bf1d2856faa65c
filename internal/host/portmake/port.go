package portmake

import (
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/host/realmake"
)

// A Port is one flavor of one port, under an Asker's config.
type Port struct {
	asker         *Asker
	origin        string // "" for the blank port.
	afterMakeConf string
}

// Port takes an origin, which may end in @flavor.
func (a *Asker) Port(origin string) Port { return Port{asker: a, origin: origin} }

// BlankPort returns a port that has only a name, in a directory that no setting picks out.
func (a *Asker) BlankPort() Port { return Port{asker: a} }

func (p Port) call() realmake.Call {
	tree := p.asker.tree
	if p.origin == "" {
		place := realmake.Place{AsIf: tree.PortDir(ports.Unnamed)}
		text := p.afterMakeConf + "PORTSDIR?=" + maketext.Literal(tree.Dir) + "\n" + presets.EmptyPort("")
		return p.asker.InDirectory(place, realmake.WithSystemFiles, []byte(text))
	}
	place := realmake.Place{Dir: tree.PortDir(p.origin), Flavor: ports.Flavor(p.origin)}
	return p.asker.InPort(place, p.afterMakeConf)
}

// After returns the port with more make text at the end of make.conf.
func (p Port) After(text string) Port {
	p.afterMakeConf += text
	return p
}

// Without returns the port with a variable undefined at the end of make.conf.
func (p Port) Without(name string) Port { return p.After(".undef " + maketext.Literal(name) + "\n") }

// With returns the port with a variable set to plain text at the end of make.conf.
func (p Port) With(name, value string) Port {
	return p.After(maketext.Literal(name) + "=" + maketext.Literal(value) + "\n")
}

// Expand returns the values of expressions.
func (p Port) Expand(expressions ...string) ([]string, error) { return p.call().Expand(expressions...) }

// Logged is Expand, with all that make has assigned.
func (p Port) Logged(expressions ...string) (realmake.Log, error) {
	return p.call().Logged(expressions...)
}

// Flavors returns the port's flavors, and the one that it has chosen or been given.
func (p Port) Flavors() (all []string, chosen string, err error) {
	values, err := p.Expand("${FLAVORS}", "${FLAVOR}")
	if err != nil {
		return nil, "", err
	}
	return strings.Fields(values[0]), strings.TrimSpace(values[1]), nil
}

// OtherFlavors returns an origin for each flavor but the chosen one, or none if origin names a single flavor.
func OtherFlavors(origin string, all []string, chosen string) (origins []string) {
	for _, flavor := range all {
		if flavor != chosen && ports.MeansEveryFlavor(origin) {
			origins = append(origins, ports.WithFlavor(origin, flavor))
		}
	}
	return origins
}

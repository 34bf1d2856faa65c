package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

const comparedWithWholePath = " can never match, since a location is compared with the whole path"

const widenTheOuterBlock = "move it out of that block, or widen the outer location"

// parentheses finds "(a | b) & c". The language has none, so they are a part of the paths.
func (c *checker) parentheses() {
	opensGroup := func(p translate.Pattern) bool {
		text := maketext.WithoutExpressions(p.Text)
		return strings.HasPrefix(text, "(") && !strings.Contains(text, ")")
	}
	for _, b := range c.unwarnedLocations() {
		patterns := slices.Concat(b.Location...)
		if i := slices.IndexFunc(patterns, opensGroup); i >= 0 {
			c.misread[b.Branch] = true
			c.warn(patterns[i].Pos,
				"a location has no parentheses, so these are a part of its paths",
				"nest one block in another, as in a | b { c {…} }, or write it out, as in a & c | b & c; for !(a | b) write !a & !b")
		}
	}
}

var treePrefix = lazy.Regexp(`^(/usr/d?ports|\*/d?ports)/`)

// treesThatSynthLacks finds /usr/ports/* in an output for synth.
// An author who names synth's tree anywhere knows of it, and means such blocks for the host.
func (c *checker) treesThatSynthLacks() {
	if c.Builder != Synth || c.anyBlockMentions("xports") {
		return
	}
	namesHostsTree := func(p translate.Pattern) bool { return !p.Negated && treePrefix().MatchString(p.Text) }
	for _, b := range c.unwarnedLocations() {
		patterns := slices.Concat(b.Location...)
		if i := slices.IndexFunc(patterns, namesHostsTree); i >= 0 && !c.misread[b.Branch] {
			c.misread[b.Branch] = true
			c.warn(patterns[i].Pos,
				patterns[i].Text+" never matches under synth, whose ports are in "+synthTree,
				"add | "+treePrefix().ReplaceAllString(patterns[i].Text, synthTree+"/"))
		}
	}
}

// misspeltPaths finds */devel/git@lite and /devel/git, which are origins where a path is wanted.
func (c *checker) misspeltPaths() {
	for _, a := range c.unwarnedAlternatives() {
		for _, pattern := range a.patterns {
			c.checkFlavorInPath(pattern)
			c.checkCategoryAtRoot(pattern)
		}
	}
}

var withFlavor = lazy.Regexp(`^(.*/[a-z0-9-]+/[^/@]+)@([\w*]+)$`)

func (c *checker) checkFlavorInPath(pattern translate.Pattern) {
	match := withFlavor().FindStringSubmatch(pattern.Text)
	if match == nil || !c.namesPorts(pattern) || source.StatOf(pattern.Text).Exists() {
		return
	}
	port, flavor := match[1], match[2]
	defaultFlavor := c.defaultFlavor(asBlock(translate.Pattern{Text: port}))
	c.warn(pattern.Pos,
		"a flavor is no part of a port's directory, so "+pattern.Text+" can never match",
		"write "+port+", and inside it compare "+flavor+" with "+flavorExpression(defaultFlavor))
}

func (c *checker) checkCategoryAtRoot(pattern translate.Pattern) {
	names := missingDirOf(pattern)
	if names == nil || c.Tree == "" || c.isWarned(pattern.Pos) {
		return
	}
	if c.treeAt(c.Tree).categories[names[0]] && !source.StatOf("/"+names[0]).Exists() {
		c.warn(pattern.Pos, pattern.Text+comparedWithWholePath, "write *"+pattern.Text)
	}
}

// impossibleLocations finds those that no directory at all can match.
func (c *checker) impossibleLocations() {
	isRelative := func(p translate.Pattern) bool {
		return !p.Negated && !c.glob(p).Overlaps(maketext.Glob{{Byte: '/'}, {Star: true}})
	}
	for _, a := range c.unwarnedAlternatives() {
		first, text := a.patterns[0], translate.Location{a.patterns}.String()
		rulesItOut := func(outer *translate.Branch) bool { return c.rulesOut(outer.Location, a.patterns) }
		if i := slices.IndexFunc(a.patterns, isRelative); i >= 0 {
			c.warn(a.patterns[i].Pos, a.patterns[i].Text+comparedWithWholePath, "write "+anchored(a.patterns[i].Text))
		} else if c.exclude(a.patterns, a.patterns) {
			c.warn(first.Pos, "no directory can match all of "+text, "write | if either is meant")
		} else if i := slices.IndexFunc(a.within, rulesItOut); i >= 0 {
			c.warn(first.Pos, text+" can never match inside "+a.within[i].String(), widenTheOuterBlock)
		}
	}
}

func anchored(relative string) string {
	if rest, inHome := strings.CutPrefix(relative, "~"); inHome {
		return "${HOME}" + rest
	}
	return "*/" + strings.TrimLeft(relative, "./")
}

func (c *checker) rulesOut(outer translate.Location, inner []translate.Pattern) bool {
	mayAdmit := func(patterns []translate.Pattern) bool { return !c.exclude(patterns, inner) }
	return outer != nil && !slices.ContainsFunc(outer, mayAdmit)
}

// exclude reports whether a pattern of a and one of b surely rule each other out.
func (c *checker) exclude(a, b []translate.Pattern) bool {
	return slices.ContainsFunc(a, func(p translate.Pattern) bool {
		return slices.ContainsFunc(b, func(q translate.Pattern) bool {
			switch {
			case p.Negated && q.Negated:
				return false
			case p.Negated:
				return c.covers(p, q)
			case q.Negated:
				return c.covers(q, p)
			}
			// An absolute location also matches by way of a symlink.
			return !c.glob(p).Overlaps(c.glob(q)) && !writtenGlob(p).Overlaps(writtenGlob(q))
		})
	})
}

// covers reports whether wide surely matches all that narrow does: it matches
// narrow's own text, in which only a star can stand for a star.
func (c *checker) covers(wide, narrow translate.Pattern) bool {
	if strings.ContainsAny(wide.Text, `$?[\`) || strings.ContainsAny(narrow.Text, `$[\`) {
		return false
	}
	return c.glob(wide).Match(narrow.Resolved(c.resolve))
}

var intoWorkDir = lazy.Regexp(`/work([-*][^/]*)?/`)

// workDirsWithoutMakeConf finds */work/* under a framework that keeps make.conf from the makes in a port's sources.
func (c *checker) workDirsWithoutMakeConf() {
	if !ports.BuildsInIsolation(c.Tree) {
		return
	}
	for _, a := range c.unwarnedAlternatives() {
		for _, pattern := range a.plainPatterns() {
			// An absolute pattern outside the tree is about some other directory called work.
			if intoWorkDir().MatchString(pattern.Text) && (!pattern.IsAbsolute() || c.namesPorts(pattern)) {
				c.warn(pattern.Pos,
					pattern.Text+" never applies to a port, since this tree lets no make in a work directory read make.conf",
					"in the port's own block, pass the setting on with MAKE_ENV+= or MAKE_ARGS+=")
			}
		}
	}
}

// portsOutsideTheOuterBlock finds */editors/vim inside /usr/ports/www/*, where only the tree shows that no port is both.
func (c *checker) portsOutsideTheOuterBlock() {
	for _, a := range c.unwarnedAlternatives() {
		if len(a.within) == 0 {
			continue
		}
		for _, t := range c.targetsOf(a) {
			shutsItOut := func(outer *translate.Branch) bool {
				return !c.admitsAny(outer.Location, t.matches) && c.admitsAny(outer.Location, t.tree.dirs)
			}
			if t.port != t.pattern || t.matches == nil {
				continue
			}
			if i := slices.IndexFunc(a.within, shutsItOut); i >= 0 {
				c.warn(t.pattern.Pos, t.pattern.Text+" matches no port inside "+a.within[i].String(), widenTheOuterBlock)
			}
		}
	}
}

// admitsAny leaves negated patterns aside, and counts a port's work directory as the port.
func (c *checker) admitsAny(location translate.Location, dirs []string) bool {
	return slices.ContainsFunc(location, func(patterns []translate.Pattern) bool {
		admitted := slices.Clone(dirs)
		for _, pattern := range patterns {
			if glob := c.glob(pattern); !pattern.Negated {
				admitted = slices.DeleteFunc(admitted, func(dir string) bool { return !glob.Match(dir) && !glob.Match(dir+"/work/src") })
			}
		}
		return len(admitted) > 0
	})
}

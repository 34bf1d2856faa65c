package installed

import (
	"path/filepath"
	"slices"
	"time"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// This file works out the settings of a moment, for a package that was built by hand.

func (t *timeline) infer(moment time.Time) past {
	then := inference{timeline: t, moment: moment}
	s := buildsettings.Settings{
		Config:   then.config(),
		MakeConf: then.makeConf(),
		Included: then.files(t.record.LastSeen.Settings.Included, t.present.Included),
		Dialogs:  t.present.Dialogs,
	}
	if then.unknownFile != "" {
		return past{unknown: then.unknownFile + " has been written since it was built"}
	}
	return past{settings: &s, isInferred: true, doubtsOptions: then.guessed || t.dialogs.After(moment)}
}

// An inference works out the files of one moment.
type inference struct {
	*timeline
	moment time.Time
	// guessed is set once a file is taken to have been edited only once since it was last seen.
	guessed     bool
	unknownFile string
}

// config takes the source and its drop-ins from the history. Only the user's own file is not there.
func (in *inference) config() []source.File {
	seen, present := in.record.LastSeen.Settings.Config, in.present.Config
	count := countUpTo(in.configTimes, in.moment)
	if count == 0 {
		return in.files(seen, present)
	}
	published, err := in.configs.Files(in.configTimes[count-1])
	if err != nil {
		return in.files(seen, present)
	}
	isPublished := func(file source.File) bool {
		return file.Path == in.sourcePath || filepath.Dir(file.Path) == source.DropInDir(in.sourcePath)
	}
	own := in.files(slices.DeleteFunc(slices.Clone(seen), isPublished), slices.DeleteFunc(slices.Clone(present), isPublished))
	return append(own, published...)
}

// makeConf starts from the last version that is known from before the moment: the record's, or the history's if that is later.
func (in *inference) makeConf() source.File {
	present, last := in.present.MakeConf, in.record.LastSeen
	seen := last.Settings.MakeConf.Data
	if count := countUpTo(in.makeConfTimes, in.moment); count > 0 {
		since := in.makeConfTimes[count-1]
		isBetter := since.After(last.Time) || last.Time.After(in.moment)
		if files, _ := in.makeConfs.Files(since); isBetter && len(files) == 1 && files[0].Path == present.Path {
			seen, last.Time = files[0].Data, since
		}
	}
	if seen != "" || present.Data != "" {
		present.Data = in.content(present.Path, seen, present.Data, last.Time)
	}
	return present
}

// files returns each that was there at the moment, with the content that it had.
func (in *inference) files(seen, present []source.File) (then []source.File) {
	contentIn := func(files []source.File, path string) string {
		if i := slices.IndexFunc(files, func(file source.File) bool { return file.Path == path }); i >= 0 {
			return files[i].Data
		}
		return ""
	}
	done := map[string]bool{}
	for _, file := range slices.Concat(present, seen) {
		if done[file.Path] {
			continue
		}
		done[file.Path] = true
		now := contentIn(present, file.Path)
		if !slices.Contains(present, file) && source.StatOf(file.Path).Exists() {
			now = file.Data // It is no longer included, which says nothing of when that ended.
		}
		data := in.content(file.Path, contentIn(seen, file.Path), now, in.record.LastSeen.Time)
		isThereAndEmpty := slices.Contains(present, source.File{Path: file.Path})
		if data != "" || isThereAndEmpty {
			then = append(then, source.File{Path: file.Path, Data: data})
		}
	}
	return then
}

// content chooses between a file's text when it was last seen, and its text today.
func (in *inference) content(path, seen, present string, seenAt time.Time) string {
	if !in.changed[path].After(in.moment) {
		return present
	}
	wasSeenBefore := !seenAt.IsZero() && !seenAt.After(in.moment)
	// A file that was written and yet says what it did may have held anything in between.
	wasRestored := present != "" && slices.Equal(codeIn(seen), codeIn(present))
	if !wasSeenBefore || wasRestored {
		in.unknownFile = path
	}
	in.guessed = true
	return seen
}

// codeIn leaves out the comments, since a line is often taken back by making it one.
func codeIn(text string) (lines []string) {
	for _, line := range makeconf.Lines(text) {
		if line.Kind != makeconf.Comment {
			lines = append(lines, line.Code)
		}
	}
	return lines
}

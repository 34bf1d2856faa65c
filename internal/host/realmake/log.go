package realmake

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"buildflagsd/internal/base/interrupt"
)

// Only its debug log tells what make has read. This file knows the wording of bmake from 2020 on.

// maxLog bounds the lines of a log that are of interest. A large port has a tenth of it.
const maxLog = 4 * maxOutput

// debugLog is Expand with some of make's -d flags. It calls each for the lines of the log, even after a failure.
func (c Call) debugLog(expressions []string, flags string, each func(line string)) (values []string, stderr string, err error) {
	// The log needs a file: on standard output it would end up in the result of each !=.
	log, remove, err := interrupt.TempFile("buildflagsd-log")
	if err != nil {
		return nil, "", err
	}
	defer remove()
	if c.dropsPrivileges() {
		if err := log.Chown(nobody, nobody); err != nil {
			return nil, "", err
		}
	}
	// The dash keeps sub-makes from logging too, and the plus has make append to this very file.
	stdout, stderr, runErr := c.run(asking(expressions), "-v", answersVariable, "-d", "-"+flags+"F+"+log.Name())
	tooLong, readErr := scanLog(log, each)
	if tooLong {
		return nil, stderr, tooMuchOutput(c.dir)
	}
	if err := cmp.Or(runErr, readErr); err != nil {
		return nil, stderr, err
	}
	values, _, err = c.answersIn(stdout, expressions)
	return values, stderr, err
}

// scanLog calls each for the lines of interest, up to maxLog bytes of them.
func scanLog(log io.Reader, each func(line string)) (tooLong bool, err error) {
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 64<<10), maxOutput)
	size := 0
	for size <= maxLog && lines.Scan() {
		if line := lines.Bytes(); !isAboutAnExpression(line) {
			size += len(line)
			each(string(line))
		}
	}
	tooLong = size > maxLog || errors.Is(lines.Err(), bufio.ErrTooLong)
	return tooLong, lines.Err()
}

var expressionLineStarts = []string{
	"Var_Parse", "VarMatch", "Applying", "Evaluating ", "Result of ",
	"Modifier part", "ModifyWord", "Pattern ", "Parse_PushInput", "ParseEOF",
}

// isAboutAnExpression is true for most of a port's log.
func isAboutAnExpression(line []byte) bool {
	for _, start := range expressionLineStarts {
		if len(line) >= len(start) && string(line[:len(start)]) == start {
			return true
		}
	}
	return false
}

// parsedLine reads "ParseReadLine (3): 'text'", "Parsing line 3: text" and "Parsing file:3: text".
func parsedLine(logged string) (number int, text string, found bool) {
	place := ""
	if rest, isOld := strings.CutPrefix(logged, "ParseReadLine ("); isOld {
		place, text, found = strings.Cut(rest, "): '")
		text = strings.TrimSuffix(text, "'")
	} else if rest, isNew := strings.CutPrefix(logged, "Parsing "); isNew {
		place, text, found = strings.Cut(rest, ": ")
		place = place[strings.LastIndexAny(place, " :")+1:]
	}
	if !found {
		return 0, "", false
	}
	number, err := strconv.Atoi(place)
	return number, text, err == nil
}

// enteredFile reads "SetParseFile: ${.PARSEDIR} = `/etc' ${.PARSEFILE} = `make.conf'".
func enteredFile(logged string) (path string, found bool) {
	_, place, found := strings.Cut(logged, ": ${.PARSEDIR} = `")
	if !found {
		return "", false
	}
	dir, file, _ := strings.Cut(strings.TrimSuffix(place, "'"), "' ${.PARSEFILE} = `")
	return filepath.Join(dir, file), true
}

// loggedVariable reads "NAME = value".
func loggedVariable(logged string) (name, value string, found bool) {
	name, value, found = strings.Cut(logged, " = ")
	name = strings.TrimRight(name, " ")
	value = strings.TrimSuffix(strings.TrimSuffix(value, "# (empty)"), "# (ends with space)")
	return name, value, found && name != "" && !strings.ContainsAny(name, " \t")
}

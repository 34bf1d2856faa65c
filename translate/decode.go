package translate

import (
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

const byteOrderMark = "\ufeff"

// Marks also turn up inside a file that was joined from several.
var lineCleaner = strings.NewReplacer("\r\n"+byteOrderMark, "\n", "\n"+byteOrderMark, "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a source's text with Unix line ends and no byte-order mark.
// UTF-16 becomes UTF-8; all other bytes stay as they are.
func Decode(name, src string) (string, error) {
	text, whole := decode(src)
	nul := strings.IndexByte(text, 0)
	if nul < 0 && whole {
		return text, nil
	}
	s := newScanner(name, text)
	if nul >= 0 {
		s.fail(nul, "NUL byte in a text file", "save the file as UTF-8, UTF-16 or Latin-1 text")
	} else {
		s.fail(len(text), "UTF-16 text ends in half a character", "the file is cut short; save it again")
	}
	return "", s.errors.quoting(text)
}

func decode(src string) (text string, whole bool) {
	text, whole = src, true
	if order := utf16Order(src); order != nil {
		units := make([]uint16, len(src)/2)
		for i := range units {
			units[i] = order.Uint16([]byte(src[2*i : 2*i+2]))
		}
		text, whole = string(utf16.Decode(units)), len(src)%2 == 0
	}
	text = strings.TrimPrefix(text, byteOrderMark)
	if strings.Contains(text, "\r") || strings.Contains(text, byteOrderMark) {
		text = lineCleaner.Replace(text)
	}
	return text, whole
}

// utf16Order knows UTF-16 by its mark, or by two ASCII characters at the start.
func utf16Order(src string) binary.ByteOrder {
	zeros := func(a, b int) bool {
		return len(src) >= 4 && src[a] == 0 && src[a+2] == 0 && src[b] != 0 && src[b+2] != 0
	}
	switch {
	case strings.HasPrefix(src, "\xff\xfe") || zeros(1, 0):
		return binary.LittleEndian
	case strings.HasPrefix(src, "\xfe\xff") || zeros(0, 1):
		return binary.BigEndian
	}
	return nil
}

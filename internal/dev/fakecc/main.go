// Fakecc is a compiler for tests, which must be a binary and not a script. It
// runs the shell text that has been appended to its own file after a mark.
package main

import (
	"bytes"
	"log"
	"os"
	"syscall"
)

func main() {
	path, err := os.Executable()
	if err != nil {
		log.Fatal(err)
	}
	self, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	script := self[bytes.LastIndex(self, []byte("\n#!fakecc\n")):]
	log.Fatal(syscall.Exec("/bin/sh", append([]string{"sh", "-c", string(script)}, os.Args...), os.Environ()))
}

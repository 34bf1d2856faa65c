#!/bin/sh
# Checks all that can be checked without running it.
set -eu

sh scripts/need.sh shellcheck mandoc

unformatted=$("$("$GO" env GOROOT)/bin/gofmt" -l .)
if [ -n "$unformatted" ]; then
	printf 'gofmt would change:\n%s\n' "$unformatted" >&2
	exit 1
fi
"$GO" mod tidy -diff
for system in linux freebsd dragonfly netbsd; do
	CGO_ENABLED=0 GOOS=$system GOARCH=amd64 "$GO" vet ./...
done
# Naming a version keeps the tool out of go.mod.
"$GO" run honnef.co/go/tools/cmd/staticcheck@v0.8.2 ./...
# Whether other projects' pages are installed here says nothing about ours.
complaints=$(cd docs/man && mandoc -Tlint ./* 2>&1 | sed -E '/not found: Xr (make|periodic|pkg|syslog) |outdated mandoc.db/d')
if [ -n "$complaints" ]; then
	echo "$complaints" >&2
	exit 1
fi
shellcheck .ci/run scripts/*.sh scripts/*/*.sh packaging/debian/p* rc.d/buildflagsd rc.d/buildflagsd.periodic internal/dev/e2e/testdata/rc.subr

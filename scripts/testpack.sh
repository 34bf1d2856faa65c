#!/bin/sh
# Cross-compiles the tests into a folder that runs with no Go. Usage: testpack.sh DIRECTORY SYSTEM/ARCH
set -eu

pack=$1
export GOOS="${2%/*}" GOARCH="${2#*/}" CGO_ENABLED=0
if [ -e "$pack" ] && [ ! -f "$pack/packages" ]; then
	echo "$pack is there already, and is no test pack" >&2
	exit 1
fi
rm -rf "$pack"
mkdir -p "$pack/bin"

# The tests read these where they stand in the checkout.
find LICENSE docs examples packaging rc.d scripts cmd internal translate -type f ! -name '*.go' | tar -cf - -T - | tar -xf - -C "$pack"
# With that prefix the program finds no TOML file of the machine's.
"$GO" build -ldflags '-X buildflagsd/internal/service/settings.prefix=/nonexistent' -o "$pack/bin" ./cmd/buildflagsd ./internal/dev/fakecc ./internal/dev/fakepkg ./internal/dev/bench
"$GO" list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./... | sed 's|^buildflagsd/||' >"$pack/packages"
while read -r package; do
	"$GO" test -c -o "$pack/$package/test" "./$package"
done <"$pack/packages"
install -m 755 scripts/testpack-run.sh "$pack/run"
echo "Copy $pack to a $GOOS machine, to a place that all users can read, and start its run."

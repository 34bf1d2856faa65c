#!/bin/sh
# Builds the static program for $PREFIX. Usage: build.sh OUTPUT
set -eu
CGO_ENABLED=0 exec "$GO" build -trimpath -o "$1" \
	-ldflags "-s -w -X 'main.version=$VERSION' -X 'buildflagsd/internal/service/settings.prefix=$PREFIX'" \
	./cmd/buildflagsd

#!/bin/sh
# Installs the programs that are missing, or says how to.
# Usage: need.sh PROGRAM[:PACKAGE]...
set -eu

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

has() { command -v "$1" >/dev/null; }

install_package() {
	if has apt-get; then
		as_root apt-get update -qq || true
		as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$1"
	elif has dnf; then as_root dnf install -y "$1"
	elif has apk; then as_root apk add "$1"
	elif has pkgin; then as_root pkgin -y install "$1"
	elif has pkg; then as_root pkg install -y "$1"
	elif has brew; then brew install "$1"
	fi
}

for wanted; do
	program=${wanted%:*} package=${wanted#*:}
	has "$program" || install_package "$package" >&2 || true
	if ! has "$program"; then
		echo "$program is missing, and could not be installed." >&2
		echo "Install the package $package as root, for example: apt-get install $package" >&2
		exit 1
	fi
done

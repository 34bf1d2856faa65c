# What every trial has. TestTrials has a shell read this inside the host, and it ends by reading $TRIAL.
[ -f /etc/kernel-release ] || { echo "not inside ports-host"; exit 2; }
export PATH=/usr/local/sbin:/usr/bin:/usr/sbin:/usr/local/bin HOME=/var/tmp USER=root TMPDIR=/var/tmp
export LD_LIBRARY_PATH=/usr/local/lib/compat/pkg # FreeBSD's ldconfig looks there.
L=/usr/local CONF=/usr/local/etc/buildflags.conf STATE=/var/lib/buildflagsd SAID=/var/tmp/said BUILT=/var/tmp/built
cp "$PROGRAM" $L/sbin/buildflagsd
cd /var/tmp && : >$BUILT && echo Tiny >descr
faults=0

# must COMMAND...: a step of the trial's own, which has to work.
must() {
	"$@" >/var/tmp/must.log 2>&1 && return
	echo "BROKEN TRIAL: $*"
	tail -n 20 /var/tmp/must.log
	exit 2
}

# want WHAT COMMAND: COMMAND is shell text that succeeds if the product is right.
want() {
	if (eval "$2") >/var/tmp/want.log 2>&1; then
		echo "ok: $1"
	else
		echo "FAULT: $1"
		head -n 8 /var/tmp/want.log
		faults=1
	fi
}

# port [CATEGORY/]NAME [TREE]: writes a port with no distfile. Its own lines come from standard input,
# where "> " stands for a tab and ${S} for the staged prefix. Its build fails while /var/tmp/break-NAME exists.
port() {
	case $1 in */*) origin=$1 ;; *) origin=misc/$1 ;; esac
	dir=${2:-/usr/ports}/$origin
	rm -rf "$dir/files" "$dir"/pkg-* "$dir/distinfo"
	mkdir -p "$dir"
	{
		cat <<-MAKE
			PORTNAME=${origin#*/}
			PORTVERSION=1.0
			CATEGORIES=${origin%/*}
			DISTFILES=
			NO_WRKSUBDIR=yes
			NO_BUILD=yes
			MAINTAINER=demo@example.org
			COMMENT=Tiny
			LICENSE=BSD2CLAUSE
			DESCR=/var/tmp/descr
			S=\${STAGEDIR}\${PREFIX}
		MAKE
		sed 's/^> /\t/'
		printf 'pre-install:\n\techo %s >>%s\n\ttest ! -e /var/tmp/break-%s\n' "${origin#*/}" $BUILT "${origin#*/}"
		echo '.include <bsd.port.mk>'
	} >"$dir/Makefile"
}

# version [CATEGORY/]NAME VERSION: moves the tree on.
version() { sed -i "s/^PORTVERSION=.*/PORTVERSION=$2/" "$(dir_of "$1")/Makefile"; }
dir_of() { case $1 in */*) echo "/usr/ports/$1" ;; *) echo "/usr/ports/misc/$1" ;; esac; }

# by_hand PORT...: builds and installs with plain make.
by_hand() {
	for each; do must make -C "$(dir_of "$each")" BATCH=yes clean reinstall clean; done
	sleep 1.1
}

# publish PORT...: fills the repository "official" with their default builds and those of their dependencies.
# It builds in a mount namespace of its own, so what is installed here stays as it is.
publish() {
	mkdir -p /var/repo $L/etc/pkg/repos
	echo 'official: { url: "file:///var/repo" }' >$L/etc/pkg/repos/official.conf
	rm -f /var/repo/*.pkg
	must unshare --mount sh -ec '
		scratch=$(mktemp -d)
		cp -a /var/db/pkg $scratch/db && mount --bind $scratch/db /var/db/pkg
		mkdir $scratch/upper $scratch/work
		mount -t overlay none -o lowerdir=/usr/local,upperdir=$scratch/upper,workdir=$scratch/work /usr/local
		pkg unlock -qay || :; pkg delete -qafy || :
		export __MAKE_CONF=/dev/null PORT_DBDIR=/nonexistent BATCH=yes WRKDIRPREFIX=$scratch/obj
		for dir; do pkg info -e ${dir#/usr/ports/} || make -C $dir install; done
		pkg create -qa -o /var/repo' sh $(for each; do dir_of "$each"; done)
	must pkg repo -q /var/repo
	must pkg update -qf
}

# from_repository NAME...: installs packages with pkg.
from_repository() { must pkg install -qy "$@"; sleep 1.1; }

setup() { : >$CONF; must buildflagsd setup -make-conf /etc/make.conf; }
edit() { printf '%s\n' "$@" >$CONF; sleep 1.1; }

# run ARGUMENT...: runs the product. Afterwards $status has its exit status, and said and built tell the rest.
run() {
	: >$BUILT
	echo "\$ buildflagsd $*"
	buildflagsd "$@" >$SAID 2>&1
	status=$?
	sed 's/^/    /' $SAID | cut -c1-200
	echo "    (exit status $status; compiled: $(xargs <$BUILT))"
}
said() { grep -qiE -- "$1" $SAID; }
# built NAME...: the last run compiled exactly these ports, in any order.
built() { [ "$(sort $BUILT | xargs)" = "$(printf '%s\n' "$@" | sort | xargs)" ] || { echo "compiled: $(xargs <$BUILT)"; false; }; }
option() { [ "$(pkg query '%Ok %Ov' "$1" | grep "^$2 ")" = "$2 $3" ]; }
sound() { want "pkg finds no fault" 'pkg check -qsa && ! pkg check -dna 2>&1 | grep -i missing'; }
await() { for _ in $(seq 600); do [ -e "$1" ] && return; sleep 0.1; done; echo "FAULT: $1 never came"; exit 1; }

. "$TRIAL"
exit $faults

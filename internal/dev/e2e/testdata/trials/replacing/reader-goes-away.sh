# The program that reads the output ends during a build.
port slow <<'MAKE'
OPTIONS_DEFINE=SLOW
PLIST_FILES=share/slow
do-install:
> touch ${S}/share/slow
do-install-SLOW-on:
> touch /var/tmp/building; sleep 50
MAKE
by_hand slow; setup
edit 'misc_slow_SET= SLOW'
buildflagsd rebuild -y 2>$SAID | await /var/tmp/building
want "the run ends as after Ctrl-C" 'said interrupted && option slow SLOW off'
want "no work directory stays" '[ ! -e /usr/ports/misc/slow/work ]'

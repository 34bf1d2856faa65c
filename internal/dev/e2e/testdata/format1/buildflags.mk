# buildflags.mk, written by buildflagsd. See buildflags.mk(5).
.if !defined(.BFD.done)
.BFD.done=yes
BUILDFLAGS_CONF?=@ROOT@/etc/buildflags.conf
BUILDFLAGS_CACHE?=@ROOT@/db/flags.mk
BUILDFLAGSD?=@ROOT@/buildflagsd
.BFD.home:=${HOME:U:tW:S/\$/&&/g}
BUILDFLAGS_USER?=${.BFD.home}/.buildflags.conf
.BFD.mtime?=tW:mtime=0
.if ${:U/:${.BFD.mtime}} == "/"
.BFD.check=test
.else
.BFD.check=mtime
.endif
.BFD.conf:=${BUILDFLAGS_USER:tW:S/\$/&&/g}
.if !empty(.BFD.conf) && exists(${.BFD.conf})
.if "${.BFD.conf}" == "${.BFD.home}/.buildflags.conf"
.BFD.cache=${.BFD.home}/.cache/buildflagsd/user.mk
.else
.BFD.cache=/dev/null/none
.endif
.BFD.fresh=
.if empty(.BFD.fresh)
.BFD.by=${.BFD.check}
.if ${.BFD.by} == "mtime"
.sinclude "${.BFD.cache}.state"
.endif
.if !empty(.BFD.fresh)
.elif defined(_BUILDFLAGS_CHECKED_USER) && ${.MAKE.LEVEL:U0} > 0
.BFD.cache:=${_BUILDFLAGS_CHECKED_USER:tW:S/\$/&&/g}
.if ${.BFD.by} == "mtime"
.sinclude "${.BFD.cache}.state"
.else
.BFD.fresh=yes
.endif
.elif ${.BFD.by} == "test"
.sinclude "${.BFD.cache}.state"
.if !empty(.BFD.fresh)
_BUILDFLAGS_CHECKED_USER=${.BFD.cache:tW:S/\$/&&/g}
.export-env _BUILDFLAGS_CHECKED_USER
.endif
.endif
.endif
.if !empty(.BFD.fresh)
.sinclude "${.BFD.cache}"
.endif
.if !defined(.BFD.loaded) && !empty(.BFD.conf:N/dev/null) && (exists(${.BFD.conf}) || exists(${.BFD.conf}.d) || exists(${.BFD.cache}))
.BFD.shared:=${BUILDFLAGS_CACHE:tW:S/\$/&&/g}
.BFD.claim=false
.if "${.BFD.conf}" == "@ROOT@/etc/buildflags.conf" || ("${.BFD.cache}" == "${.BFD.shared}" && "${.BFD.shared}" != "@ROOT@/db/flags.mk")
.BFD.claim=true
.endif
.BFD.found!=${BUILDFLAGSD:Q} locate -claim=${.BFD.claim} -source ${.BFD.conf:Q} -cache ${.BFD.shared:Q} || echo
.if empty(.BFD.found)
.warning buildflagsd could not translate ${.BFD.conf}; its settings may be out of date
.else
.BFD.cache=${.BFD.found}
.BFD.fresh=yes
.BFD.by=none
.sinclude "${.BFD.cache}.state"
.endif
.sinclude "${.BFD.cache}"
.if !defined(.BFD.loaded)
.error buildflagsd has no translation of ${.BFD.conf}
.endif
_BUILDFLAGS_CHECKED_USER=${.BFD.cache:tW:S/\$/&&/g}
.export-env _BUILDFLAGS_CHECKED_USER
.endif
.undef .BFD.loaded
.endif
.BFD.conf:=${BUILDFLAGS_CONF:tW:S/\$/&&/g}
.BFD.cache:=${BUILDFLAGS_CACHE:tW:S/\$/&&/g}
.BFD.fresh=
.if "${BUILDFLAGS_VERIFY}" == "never"
.BFD.fresh=yes
.elif ${.BFD.check} == "test" && "${BUILDFLAGS_VERIFY}" != "always"
.sinclude "${.BFD.cache}.lease"
.endif
.if empty(.BFD.fresh)
.BFD.by=${.BFD.check}
.if ${.BFD.by} == "mtime"
.sinclude "${.BFD.cache}.state"
.endif
.if !empty(.BFD.fresh)
.elif defined(_BUILDFLAGS_CHECKED) && ${.MAKE.LEVEL:U0} > 0
.BFD.cache:=${_BUILDFLAGS_CHECKED:tW:S/\$/&&/g}
.if ${.BFD.by} == "mtime"
.sinclude "${.BFD.cache}.state"
.else
.BFD.fresh=yes
.endif
.elif ${.BFD.by} == "test"
.sinclude "${.BFD.cache}.state"
.if !empty(.BFD.fresh)
_BUILDFLAGS_CHECKED=${.BFD.cache:tW:S/\$/&&/g}
.export-env _BUILDFLAGS_CHECKED
.endif
.endif
.endif
.if !empty(.BFD.fresh)
.sinclude "${.BFD.cache}"
.endif
.if !defined(.BFD.loaded) && !empty(.BFD.conf:N/dev/null) && (exists(${.BFD.conf}) || exists(${.BFD.conf}.d) || exists(${.BFD.cache}))
.BFD.shared:=${BUILDFLAGS_CACHE:tW:S/\$/&&/g}
.BFD.claim=false
.if "${.BFD.conf}" == "@ROOT@/etc/buildflags.conf" || ("${.BFD.cache}" == "${.BFD.shared}" && "${.BFD.shared}" != "@ROOT@/db/flags.mk")
.BFD.claim=true
.endif
.BFD.found!=${BUILDFLAGSD:Q} locate -claim=${.BFD.claim} -source ${.BFD.conf:Q} -cache ${.BFD.shared:Q} || echo
.if empty(.BFD.found)
.warning buildflagsd could not translate ${.BFD.conf}; its settings may be out of date
.else
.BFD.cache=${.BFD.found}
.BFD.fresh=yes
.BFD.by=none
.sinclude "${.BFD.cache}.state"
.endif
.sinclude "${.BFD.cache}"
.if !defined(.BFD.loaded)
.error buildflagsd has no translation of ${.BFD.conf}
.endif
_BUILDFLAGS_CHECKED=${.BFD.cache:tW:S/\$/&&/g}
.export-env _BUILDFLAGS_CHECKED
.endif
.if defined(USE_CCACHE) || defined(USE_DISTCC)
BUILDFLAGS_CCACHE?=/usr/local/bin/ccache
BUILDFLAGS_DISTCC?=/usr/local/bin/distcc
.if defined(USE_DISTCC) && exists(${BUILDFLAGS_DISTCC})
.BFD.wrapper=${BUILDFLAGS_DISTCC:q}
.endif
.if defined(USE_CCACHE) && exists(${BUILDFLAGS_CCACHE})
.if defined(.BFD.wrapper)
.BFD.wrapper=env CCACHE_PREFIX=${BUILDFLAGS_DISTCC:q} ${BUILDFLAGS_CCACHE:q}
.else
.BFD.wrapper=${BUILDFLAGS_CCACHE:q}
.endif
.endif
.for tool in CC CXX CPP
.if defined(.BFD.wrapper) && !empty(${tool}) && empty(${tool}:M*ccache*) && empty(${tool}:M*distcc*) && \
    empty(${tool}:M${BUILDFLAGS_CCACHE:Q}) && empty(${tool}:M${BUILDFLAGS_DISTCC:Q})
${tool}:=${.BFD.wrapper} ${${tool}}
.endif
.endfor
.endif
.if !empty(THREADS)
.MAKEFLAGS: -j${THREADS}
.endif
.endif
